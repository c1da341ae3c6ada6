/** What the cube tasks share: goals, starts, cost and success. */

import type { Random } from "../../src/compute/random.js";
import { ARENA_RADIUS_M, CUBE_WIDTH_M } from "../../src/robot/geometry.js";
import { createPose, type PlainPose, type Pose } from "../../src/robot/pose.js";
import { fromRotationVector, multiply, writeAxes } from "../../src/robot/rotation.js";
import {
  CUBE_BOUNDING_RADIUS_M,
  GOAL_RADIUS_M,
  MAX_GOAL_HEIGHT_M,
  MIN_GOAL_HEIGHT_M,
} from "../goals/cube.js";

type Values = ArrayLike<number>;

export const SUCCESS_DISTANCE_M = 0.02;
export const SUCCESS_ANGLE_RAD = (22 * Math.PI) / 180;
export const KEYPOINT_COUNT = 8;

const UPRIGHT = [0, 0, 0, 1];
const FIXED_GOAL_HEIGHT_M = 0.0825;
const QUARTER_TURN = Math.PI / 2;
/** Rotations that bring each of the six faces to the top. */
const FACES_UP = [
  ...[0, 1, 2, 3].map((turns) => fromRotationVector(turns * QUARTER_TURN, 0, 0)),
  ...[1, -1].map((turns) => fromRotationVector(0, turns * QUARTER_TURN, 0)),
];

const placed = createPose();
const axes = new Float64Array(9);
const corners = new Float64Array(3 * KEYPOINT_COUNT);

export function sampleCubeGoal(random: Random, difficulty: number): PlainPose {
  if (difficulty === 2) return { position: [0, 0, FIXED_GOAL_HEIGHT_M], orientation: UPRIGHT };
  const place = sampleDisc(random, GOAL_RADIUS_M);
  if (difficulty === 1) return { position: [...place, MIN_GOAL_HEIGHT_M], orientation: UPRIGHT };
  if (difficulty === 3) {
    return {
      position: [...place, random.uniform(MIN_GOAL_HEIGHT_M, MAX_GOAL_HEIGHT_M)],
      orientation: UPRIGHT,
    };
  }
  const direction = UPRIGHT.map(() => random.normal());
  const length = Math.hypot(...direction);
  return {
    position: [...place, random.uniform(CUBE_BOUNDING_RADIUS_M, MAX_GOAL_HEIGHT_M)],
    orientation: direction.map((value) => value / length),
  };
}

/** On the table, with a random face up and a random yaw, anywhere that it fits inside the barrier. */
export function sampleCubeOnTable(random: Random): PlainPose {
  const yaw = fromRotationVector(0, 0, random.uniform(0, 2 * Math.PI));
  const orientation = multiply(yaw, FACES_UP[random.integer(0, FACES_UP.length - 1)]);
  for (;;) {
    const pose = { position: [...sampleDisc(random, ARENA_RADIUS_M), MIN_GOAL_HEIGHT_M], orientation };
    if (fitsInArena(pose)) return pose;
  }
}

export function fitsInArena(pose: PlainPose): boolean {
  placed.position.set(pose.position);
  placed.orientation.set(pose.orientation);
  keypoints(placed, corners);
  for (let at = 0; at < corners.length; at += 3) {
    if (Math.hypot(corners[at], corners[at + 1]) > ARENA_RADIUS_M) return false;
  }
  return true;
}

/** The corners. Corner `i` is on the negative side in x if bit 0 of `i` is set, in y if bit 1, and in z if bit 2. */
export function keypoints(pose: Pose, out: Float64Array): Float64Array {
  writeAxes(pose.orientation, axes);
  for (let c = 0; c < 3; c++) {
    const centreM = pose.position[c];
    const x = axes[c];
    const y = axes[3 + c];
    const z = axes[6 + c];
    for (let i = 0; i < KEYPOINT_COUNT; i++) {
      out[3 * i + c] =
        centreM + (((i & 1 ? -x : x) + (i & 2 ? -y : y) + (i & 4 ? -z : z)) * CUBE_WIDTH_M) / 2;
    }
  }
  return out;
}

/** Between the positions that start at `at`: each direction's distance as a share of its range, averaged. */
export function positionCost(a: Values, b: Values, at = 0): number {
  const acrossM = Math.hypot(a[at] - b[at], a[at + 1] - b[at + 1]);
  return (acrossM / (2 * ARENA_RADIUS_M) + Math.abs(a[at + 2] - b[at + 2]) / MAX_GOAL_HEIGHT_M) / 2;
}

function sampleDisc(random: Random, radiusM: number): number[] {
  const distanceM = radiusM * Math.sqrt(random.uniform());
  const angleRad = random.uniform(0, 2 * Math.PI);
  return [distanceM * Math.cos(angleRad), distanceM * Math.sin(angleRad)];
}
