import { multiply } from "../robot/rotation.js";
import { POSE_LENGTH } from "../robot/snapshot.js";

/** The cube's position and orientation, then its linear and angular velocity in the table's frame. */
export const TRUE_STATE_LENGTH = POSE_LENGTH + 6;

/** The velocities that take one pose to another in a short time. */
export function velocitiesBetween(from: ArrayLike<number>, to: ArrayLike<number>, periodS: number): number[] {
  const [x, y, z, w] = multiply([to[3], to[4], to[5], to[6]], [-from[3], -from[4], -from[5], from[6]]);
  const linear = [0, 1, 2].map((i) => to[i] - from[i]);
  return [...linear, ...[x, y, z].map((half) => (2 * half) / w)].map((change) => change / periodS);
}
