/**
 * A snapshot is all that moves in a scene, as one array: the nine joint angles in rad, then each object's position and
 * orientation, as in a `Pose`.
 */
import type { SceneObject } from "./objects.js";
import { ROBOT_JOINTS } from "./observation.js";
import type { PlainPose } from "./pose.js";

export const POSE_LENGTH = 7;

export const snapshotLength = (objects: readonly SceneObject[]): number =>
  ROBOT_JOINTS + POSE_LENGTH * objects.length;

/** The poses that lie one after the other in `values`, from `start` on. */
export function posesIn(values: readonly number[], start = 0): PlainPose[] {
  const poses: PlainPose[] = [];
  for (let at = start; at < values.length; at += POSE_LENGTH) {
    poses.push({ position: values.slice(at, at + 3), orientation: values.slice(at + 3, at + POSE_LENGTH) });
  }
  return poses;
}

/** The other way round. */
export const flatPoses = (poses: readonly PlainPose[]): number[] =>
  poses.flatMap(({ position, orientation }) => [...position, ...orientation]);
