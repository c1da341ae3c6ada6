/**
 * A TriFinger's middle and lower joints both turn about x, so they form a planar two-link arm. The upper joint turns
 * that arm's plane about y, and the finger's yaw turns the result about z. That gives the kinematics in closed form.
 */

import { UnsupportedError } from "../common/errors.js";
import type { RobotModel, Vector3 } from "./models/model.js";

export interface PlanarArm {
  readonly baseM: Vector3;
  readonly yawCos: readonly number[];
  readonly yawSin: readonly number[];
  /** Along the upper joint's axis, from the base to the middle joint. */
  readonly shoulderM: number;
  /** From the upper joint's axis to the plane in which the tip moves. */
  readonly planeOffsetM: number;
  readonly middleLengthM: number;
  readonly lowerLengthM: number;
}

const arms = new WeakMap<RobotModel, PlanarArm>();

/** Worked out once for each model. */
export function planarArm(robot: RobotModel): PlanarArm {
  return arms.get(robot) ?? measure(robot);
}

function measure(robot: RobotModel): PlanarArm {
  const [upper, middle, lower, tip] = robot.links.map(({ originM }) => originM);
  const axes = robot.links.map(({ axis }) => axis?.join("") ?? "fixed").join();
  if (
    axes !== "010,100,100,fixed" ||
    [upper[0], upper[2], middle[2], lower[1], tip[1]].some((m) => m !== 0)
  ) {
    throw new UnsupportedError(
      `the fingers of the model ${robot.name} are not planar arms, so they need kinematics of their own`,
    );
  }
  const arm = {
    baseM: robot.fingerBaseM,
    yawCos: robot.fingerYawsRad.map(Math.cos),
    yawSin: robot.fingerYawsRad.map(Math.sin),
    shoulderM: upper[1] + middle[1],
    planeOffsetM: middle[0] + lower[0] + tip[0],
    middleLengthM: -lower[2],
    lowerLengthM: -tip[2],
  };
  arms.set(robot, arm);
  return arm;
}
