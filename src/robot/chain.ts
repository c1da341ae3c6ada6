/** A finger as a chain of joints, in arithmetic that can be recorded. The physics and the environments' step share it. */
import { atan2, cosAndSin, type Turn } from "../compute/elementary.js";
import { add, clamp, div, max, mul, neg, sqrt, sub } from "../compute/real.js";
import {
  type Axes,
  cross,
  into,
  minus,
  outOf,
  plus,
  scale,
  turnAbout,
  UP,
  type Vector,
} from "../compute/vector.js";
import type { RobotModel } from "./models/model.js";
import { JOINTS_PER_FINGER } from "./observation.js";
import { GRAVITY_M_S2 } from "./physics.js";
import { planarArm } from "./planar-arm.js";

/** Where a link is, in the table's frame. */
export interface LinkFrame {
  readonly origin: Vector;
  readonly axes: Axes;
  /** Of its joint. Absent if it is fixed to the link before. */
  readonly axis?: Vector;
}

/** One for each of the model's links. */
export function linkFrames(robot: RobotModel, finger: number, turns: readonly Turn[]): LinkFrame[] {
  const yawRad = robot.fingerYawsRad[finger];
  let axes = turnAbout(UP, Math.cos(yawRad), Math.sin(yawRad));
  let origin: Vector = robot.fingerBaseM;
  return robot.links.map(({ originM, axis }, j) => {
    const parent = axes;
    origin = plus(origin, outOf(parent, originM));
    if (!axis) return { origin, axes };
    axes = turnAbout(axis, ...turns[j]).map((turned) => outOf(parent, turned));
    return { origin, axes, axis: outOf(axes, axis) };
  });
}

/** How fast a point of the last of these links moves with each joint. */
export const jacobianAt = (frames: readonly LinkFrame[], point: Vector): Axes =>
  frames.flatMap(({ origin, axis }) => (axis ? [cross(axis, minus(point, origin))] : []));

/** One finger's share of a value for each joint. */
export const ofFinger = <Item>(perJoint: readonly Item[], finger: number): Item[] =>
  perJoint.slice(JOINTS_PER_FINGER * finger, JOINTS_PER_FINGER * (finger + 1));

export interface FingerPose {
  readonly tip: Vector;
  /** The tip's. */
  readonly jacobian: Axes;
  /** The torques that hold the finger up, with the published masses. */
  holdingNm(): Vector;
}

export function poseFingers(robot: RobotModel, jointsRad: Vector): FingerPose[] {
  return robot.fingerYawsRad.map((_, finger) => {
    const frames = linkFrames(robot, finger, ofFinger(jointsRad, finger).map(cosAndSin));
    const tip = frames[frames.length - 1].origin;
    const holdingNm = (): Vector => {
      const rises = robot.links.map(({ inertial: { massKg, centerM } }, link) => {
        const center = plus(frames[link].origin, outOf(frames[link].axes, centerM));
        return jacobianAt(frames.slice(0, link + 1), center).map((column) => mul(massKg, column[2]));
      });
      const perJoint = rises[rises.length - 1].map((_, j) => add(...rises.map((rise) => rise[j] ?? 0)));
      return scale(perJoint, GRAVITY_M_S2);
    };
    return { tip, jacobian: jacobianAt(frames, tip), holdingNm };
  });
}

/** Keeps a finger this far from straight, where it could no longer push along itself. */
const LEAST_BEND_COS = 0.995;

/**
 * The joint angles that bring a fingertip to a point, with the finger hanging down and its lower joint bent inwards.
 * For a point out of reach the finger stretches towards it. Joint limits are left to the safety checks.
 */
export function jointsForTip(robot: RobotModel, finger: number, pointM: Vector): Vector {
  const { baseM, yawCos, yawSin, shoulderM, planeOffsetM, middleLengthM, lowerLengthM } = planarArm(robot);
  const [x, along, height] = into(turnAbout(UP, yawCos[finger], yawSin[finger]), minus(pointM, baseM));
  // In the arm's plane, from the middle joint.
  const [y, down] = [
    sub(along, shoulderM),
    sqrt(max(add(mul(x, x), mul(height, height), -(planeOffsetM ** 2)), 0)),
  ];
  const upper = atan2(
    neg(add(mul(x, down), mul(height, planeOffsetM))),
    sub(mul(x, planeOffsetM), mul(height, down)),
  );
  const square = add(mul(y, y), mul(down, down), -(middleLengthM ** 2 + lowerLengthM ** 2));
  const cos = clamp(div(square, 2 * middleLengthM * lowerLengthM), -1, LEAST_BEND_COS);
  const sin = sqrt(sub(1, mul(cos, cos)));
  const middle = add(
    atan2(y, down),
    atan2(mul(lowerLengthM, sin), add(middleLengthM, mul(lowerLengthM, cos))),
  );
  return [upper, middle, neg(atan2(sin, cos))];
}

/** The torques that hold all the fingers up. Plain angles give plain numbers. */
export const holdingTorques = <Angles extends Vector>(
  robot: RobotModel,
  jointsRad: Angles,
): Angles[number][] => poseFingers(robot, jointsRad).flatMap(({ holdingNm }) => holdingNm());
