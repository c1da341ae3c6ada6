/** What the cube tasks share: goals, starts, cost and success. */

import { axesOf } from "../../src/compute/quaternion.js";
import type { Random } from "../../src/compute/random.js";
import { abs, add, type Condition, div, less, type Real, sub } from "../../src/compute/real.js";
import { distance, minus, plus, scale, type Vector } from "../../src/compute/vector.js";
import { CUBE } from "../../src/robot/objects.js";
import { reachM, UPRIGHT } from "../../src/robot/placement.js";
import type { PlainPose } from "../../src/robot/pose.js";
import { fromRotationVector, multiply } from "../../src/robot/rotation.js";
import { ARENA_RADIUS_M, CUBE_GOALS, CUBE_WIDTH_M, MAX_GOAL_HEIGHT_M } from "../goals/cube.js";
import type { SeenPose } from "../task.js";

const SUCCESS_DISTANCE_M = 0.02;
export const SUCCESS_ANGLE_RAD = (22 * Math.PI) / 180;
export const KEYPOINT_COUNT = 8;

const QUARTER_TURN = Math.PI / 2;
/** Rotations that bring each of the six faces to the top. */
const FACES_UP = [
  ...[0, 1, 2, 3].map((turns) => fromRotationVector(turns * QUARTER_TURN, 0, 0)),
  ...[1, -1].map((turns) => fromRotationVector(0, turns * QUARTER_TURN, 0)),
];

export function sampleCubeGoal(random: Random, difficulty: number, region = CUBE_GOALS): PlainPose {
  const { radiusM, restingM, clearM, raisedM } = region;
  if (difficulty === 2) return { position: [0, 0, raisedM], orientation: UPRIGHT };
  const place = sampleDisc(random, radiusM);
  if (difficulty === 1) return { position: [...place, restingM], orientation: UPRIGHT };
  if (difficulty === 3) {
    return {
      position: [...place, random.uniform(restingM, MAX_GOAL_HEIGHT_M)],
      orientation: UPRIGHT,
    };
  }
  const direction = UPRIGHT.map(() => random.normal());
  const length = Math.hypot(...direction);
  return {
    position: [...place, random.uniform(clearM, MAX_GOAL_HEIGHT_M)],
    orientation: direction.map((value) => value / length),
  };
}

/** On the table, with a random face up and a random yaw, anywhere that it fits inside the barrier. */
export function sampleCubeOnTable(random: Random): PlainPose {
  const yaw = fromRotationVector(0, 0, random.uniform(0, 2 * Math.PI));
  const orientation = multiply(yaw, FACES_UP[random.integer(0, FACES_UP.length - 1)]);
  for (;;) {
    const pose = { position: [...sampleDisc(random, ARENA_RADIUS_M), CUBE_GOALS.restingM], orientation };
    if (fitsInArena(pose)) return pose;
  }
}

export const fitsInArena = (pose: PlainPose): boolean => reachM(CUBE, pose) <= ARENA_RADIUS_M;

/** The corners. Corner `i` is on the negative side in x if bit 0 of `i` is set, in y if bit 1, and in z if bit 2. */
export function keypoints({ position, orientation }: SeenPose): Vector[] {
  let corners = [position];
  for (const axis of axesOf(orientation)) {
    const half = scale(axis, CUBE_WIDTH_M / 2);
    corners = [...corners.map((point) => plus(point, half)), ...corners.map((point) => minus(point, half))];
  }
  return corners;
}

/** Each direction's distance as a share of its range, averaged. */
export function positionCost(a: Vector, b: Vector): Real {
  const across = div(distance(a.slice(0, 2), b.slice(0, 2)), 2 * ARENA_RADIUS_M);
  return div(add(across, div(abs(sub(a[2], b[2])), MAX_GOAL_HEIGHT_M)), 2);
}

export const isNear = (a: Vector, b: Vector): Condition => less(distance(a, b), SUCCESS_DISTANCE_M);

/** A flat list of points, as a list of those points. */
export const pointsIn = (flat: Vector): Vector[] =>
  Array.from({ length: flat.length / 3 }, (_, i) => flat.slice(3 * i, 3 * i + 3));

export function sampleDisc(random: Random, radiusM: number): number[] {
  const distanceM = radiusM * Math.sqrt(random.uniform());
  const angleRad = random.uniform(0, 2 * Math.PI);
  return [distanceM * Math.cos(angleRad), distanceM * Math.sin(angleRad)];
}
