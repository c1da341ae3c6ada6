import { type Input, refuse, vector } from "../../src/config/schema.js";
import type { KeyPath } from "../../src/config/user-file.js";
import { PRO_ARENA } from "../../src/robot/models/pro.js";
import {
  boundingRadiusM,
  CUBE,
  CUBOID,
  describeObjects,
  type SceneObject,
  widthOf,
} from "../../src/robot/objects.js";

/** The tasks are defined in the TriFingerPro's arena, and stay the same in a larger one. */
export const ARENA_RADIUS_M = PRO_ARENA.radiusM;
export const CUBE_WIDTH_M = widthOf(CUBE);
export const MAX_GOAL_HEIGHT_M = 0.1;
/** Lets a goal on a boundary survive being stored as float32. */
export const ROUNDING_M = 1e-6;

export const POSITION = vector(3, "[x, y, z] in m");
export const QUATERNION = vector(4, "a quaternion, [x, y, z, w]");
/** Accepts a quaternion typed with two decimals. */
const NORM_TOLERANCE = 0.02;

/** Where an object's centre may be asked to go. */
export interface GoalRegion {
  readonly object: SceneObject;
  /** Within this distance of the table's centre the object clears the barrier, however it is turned. */
  readonly radiusM: number;
  /** Lying on the table. */
  readonly restingM: number;
  /** From this height up it clears the table, however it is turned. */
  readonly clearM: number;
  /** Of the one goal of difficulty 2. */
  readonly raisedM: number;
}

function regionOf(object: SceneObject, clearM: number, raisedM: number): GoalRegion {
  return { object, radiusM: ARENA_RADIUS_M - clearM, restingM: object.sizeM[2] / 2, clearM, raisedM };
}
export const CUBE_GOALS = regionOf(CUBE, (CUBE_WIDTH_M * Math.sqrt(3)) / 2, 0.0825);
export const CUBOID_GOALS = regionOf(CUBOID, boundingRadiusM(CUBOID), 0.06);

/** Refuses a position of the object's centre that lies outside the space of goals. */
export function checkCubePosition(
  [x, y, z]: readonly number[],
  input: Input,
  path: KeyPath,
  region = CUBE_GOALS,
): void {
  const radiusM = Math.hypot(x, y);
  if (radiusM > region.radiusM + ROUNDING_M) {
    const fix = `it must be within ${region.radiusM.toFixed(4)} m`;
    refuse(input, path, `is ${radiusM.toPrecision(4)} m from the table's centre; ${fix}`);
  }
  if (z < region.restingM - ROUNDING_M || z > MAX_GOAL_HEIGHT_M + ROUNDING_M) {
    const fix = `${describeObjects([region.object])}'s centre must be ${region.restingM} to ${MAX_GOAL_HEIGHT_M} m high`;
    refuse(input, [...path, 2], `is ${z}; ${fix}`);
  }
}

/** Refuses a pose's orientation unless it is nearly a unit quaternion, and makes it exactly one. */
export function normalized(typed: readonly number[], input: Input, posePath: KeyPath): number[] {
  const norm = Math.hypot(...typed);
  if (Math.abs(norm - 1) > NORM_TOLERANCE) {
    refuse(
      input,
      [...posePath, "orientation"],
      `has length ${norm.toPrecision(4)}; it must be a unit quaternion`,
    );
  }
  return typed.map((value) => value / norm);
}
