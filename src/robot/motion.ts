import { compose } from "../compute/quaternion.js";
import { div, type Real } from "../compute/real.js";
import { minus, scale, type Vector } from "../compute/vector.js";
import { POSE_LENGTH } from "./snapshot.js";

/** Where all of a scene's bodies are, and how they move. Plain data. */
export interface Motion {
  /** The joints' true angles, and their speeds. */
  readonly jointsRad: readonly number[];
  readonly jointsRadS: readonly number[];
  /** As in a snapshot. */
  readonly poses: readonly number[];
  /** For each object, its linear and then its angular velocity, both in the table's frame. */
  readonly velocities: readonly number[];
}

export const MOTION_LENGTH = 6;

/** The velocities that take some poses to others in a short time. Plain numbers give plain numbers. */
export function velocitiesBetween<Poses extends Vector>(
  from: Poses,
  to: Poses,
  timeS: Real,
): Poses[number][] {
  return Array.from({ length: from.length / POSE_LENGTH }, (_, i) => {
    const [a, b] = [from, to].map((poses) => poses.slice(POSE_LENGTH * i, POSE_LENGTH * (i + 1)));
    const [x, y, z, w] = compose(b.slice(3), [...scale(a.slice(3, 6), -1), a[6]]);
    return scale([...minus(b.slice(0, 3), a.slice(0, 3)), ...scale([x, y, z], div(2, w))], div(1, timeS));
  }).flat();
}
