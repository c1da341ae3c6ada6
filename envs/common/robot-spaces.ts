/** The boxes that tasks share, and what fills them. */
import type { RobotConfig } from "../../src/robot/config.js";
import type { Observation } from "../../src/robot/observation.js";
import type { Pose } from "../../src/robot/pose.js";
import type { SetBox } from "../task.js";
import { type Box, type Boxes, box, under } from "./spaces.js";

/** The published benchmarks' bound lies this far beyond the torque limit. */
const TORQUE_MARGIN_NM = 0.001;

export const OBJECT_POSITION = box([-0.3, -0.3, 0], 0.3, [3]);
export const OBJECT_ORIENTATION = box(-1, 1, [4]);
export const OBJECT_POSE: Boxes = { position: OBJECT_POSITION, orientation: OBJECT_ORIENTATION };
export const TIP_POSITIONS = box([-0.6, -0.6, 0], 0.6, [3, 3]);

export function torqueBox({ jointCount, limits }: RobotConfig): Box {
  const boundNm = limits.maxTorqueNm + TORQUE_MARGIN_NM;
  return box(-boundNm, boundNm, [jointCount]);
}

export function positionBox({ jointCount, limits }: RobotConfig): Box {
  return box(limits.softLowerRad, limits.softUpperRad, [jointCount]);
}

export function jointBoxes(config: RobotConfig): Boxes {
  const velocity = box(-10, 10, [config.jointCount]);
  return under("robot_observation", { position: positionBox(config), velocity, torque: torqueBox(config) });
}

export function observeJoints(robot: Observation, set: SetBox): void {
  set("robot_observation.position", robot.position);
  set("robot_observation.velocity", robot.velocity);
  set("robot_observation.torque", robot.torque);
}

export function observeObject(pose: Pose, set: SetBox): void {
  set("object_observation.position", pose.position);
  set("object_observation.orientation", pose.orientation);
}

/** Between the points that start at `at` in each array. */
export function distanceM(a: ArrayLike<number>, b: ArrayLike<number>, at = 0): number {
  // `Math.hypot` is ten times slower.
  return Math.sqrt((a[at] - b[at]) ** 2 + (a[at + 1] - b[at + 1]) ** 2 + (a[at + 2] - b[at + 2]) ** 2);
}
