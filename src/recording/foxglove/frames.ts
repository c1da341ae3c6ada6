/** The tree of coordinate frames: `world`, each finger's links, the objects and the cameras. */
import type * as foxglove from "@foxglove/schemas";
import type { CameraCalibration } from "../../robot/calibration.js";
import type { Link, RobotModel } from "../../robot/models/model.js";
import { fingerCount, JOINTS_PER_FINGER } from "../../robot/observation.js";
import { fromRotationVector, multiply } from "../../robot/rotation.js";
import { posesIn } from "../../robot/snapshot.js";

export type Transform = Omit<foxglove.FrameTransform, "timestamp">;

export const WORLD = "world";
export const NO_TURN = [0, 0, 0, 1];

export const linkFrame = (finger: number, { name }: Link): string => `finger${120 * finger}_${name}`;
export const objectFrame = (index: number): string => `object${index}`;
export const vectorOf = ([x, y, z]: readonly number[]): foxglove.Vector3 => ({ x, y, z });

export function poseOf(position: readonly number[], [x, y, z, w]: readonly number[]): foxglove.Pose {
  return { position: vectorOf(position), orientation: { x, y, z, w } };
}

/** A rig with fewer joints than a finger has no shape that we know. */
export const wholeFingers = (jointCount: number): number[] => [...Array(fingerCount(jointCount)).keys()];

export function fingerTransforms(robot: RobotModel, jointsRad: readonly number[]): Transform[] {
  return wholeFingers(jointsRad.length).flatMap((finger) => {
    let parent = `finger${120 * finger}_base`;
    const base = transform(
      WORLD,
      parent,
      robot.fingerBaseM,
      fromRotationVector(0, 0, robot.fingerYawsRad[finger]),
    );
    const links = robot.links.flatMap((link, j) => {
      const [x, y, z] = link.axis?.map((part) => part * jointsRad[JOINTS_PER_FINGER * finger + j]) ?? [
        0, 0, 0,
      ];
      const from = parent;
      parent = linkFrame(finger, link);
      return transform(from, parent, link.originM, fromRotationVector(x, y, z));
    });
    return [...base, ...links];
  });
}

/** `poses` is as in a snapshot. */
export function objectTransforms(poses: readonly number[]): Transform[] {
  return posesIn(poses).flatMap(({ position, orientation }, i) =>
    transform(WORLD, objectFrame(i), position, orientation),
  );
}

/** Foxglove's cameras have the same axes as OpenCV's. */
export function cameraTransforms(rig: readonly CameraCalibration[]): Transform[] {
  return rig.flatMap(({ name, worldToCamera: m }) => {
    // The matrix's rows are the camera's axes in the world.
    const [right, , forward] = [0, 4, 8].map((at) => m.slice(at, at + 3));
    const position = [0, 1, 2].map((i) => -(m[i] * m[3] + m[4 + i] * m[7] + m[8 + i] * m[11]));
    const aim = turnZTo(forward);
    const [x, y] = multiply(multiply([-aim[0], -aim[1], -aim[2], aim[3]], [...right, 0]), aim);
    return transform(WORLD, name, position, multiply(aim, fromRotationVector(0, 0, Math.atan2(y, x))));
  });
}

/** A rotation that turns the z axis into a direction. */
export function turnZTo([x, y, z]: readonly number[]): number[] {
  const tilt = fromRotationVector(0, Math.atan2(Math.hypot(x, y), z), 0);
  return multiply(fromRotationVector(0, 0, Math.atan2(y, x)), tilt);
}

/** None if a sensor gave no number, which JSON could not hold. */
function transform(
  parent: string,
  child: string,
  position: readonly number[],
  turn: readonly number[],
): Transform[] {
  if (![...position, ...turn].every(Number.isFinite)) return [];
  const { position: translation, orientation: rotation } = poseOf(position, turn);
  return [{ parent_frame_id: parent, child_frame_id: child, translation, rotation }];
}
