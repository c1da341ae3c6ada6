import { z } from "zod";
import { axesOf } from "../src/compute/quaternion.js";
import type { Random } from "../src/compute/random.js";
import { abs, add, and, type Condition, div, indicator, less, max, or, sub } from "../src/compute/real.js";
import { distance, dot, minus, norm, type Vector } from "../src/compute/vector.js";
import { refuse, validate, vector } from "../src/config/schema.js";
import { poseFingers } from "../src/robot/chain.js";
import { CUBE } from "../src/robot/objects.js";
import { UPRIGHT } from "../src/robot/placement.js";
import type { PlainPose } from "../src/robot/pose.js";
import { robotFor } from "../src/robot/scene.js";
import { isNear, pointsIn, sampleCubeOnTable, sampleDisc } from "./common/cube.js";
import { measuredTerms, OBJECT_POSITION } from "./common/robot-spaces.js";
import { box } from "./common/spaces.js";
import { CUBE_GOALS, CUBE_WIDTH_M, ROUNDING_M } from "./goals/cube.js";
import type { AnyTask, SeenPose } from "./task.js";

/** Nearer the barrier, not every finger reaches a side of the upper cube. */
const TOWER_RADIUS_M = 0.08;
/** Between their centres: more than a face's diagonal, with room for a fingertip. */
const START_APART_M = 0.115;
/** No sensor tells what a fingertip touches, so a gap below this counts as a touch. */
const TOUCH_GAP_M = 0.002;

const GOAL = z.object({ goal: vector(2, "the tower's place on the table, [x, y] in m") });

/** The lower cube's centre, and the upper one's. */
const placesOf = ([x, y]: readonly number[]): number[][] =>
  [0.5, 1.5].map((level) => [x, y, level * CUBE_WIDTH_M]);

export const stackCubes: AnyTask<number[]> = {
  id: "TriFinger/StackCubes-v0",
  description: "Stack the orange cube on the other at a given place, and let go.",
  object: [CUBE, { ...CUBE, colors: ["#ff7f0e"] }],
  actionType: "position",
  stepSize: 20,
  episodeSteps: 30_000,

  rules(_options, config) {
    const robot = robotFor(config);
    return {
      goalSpace: { positions: { ...OBJECT_POSITION, shape: [2, 3] }, upper_touched: box(0, 1, [1]) },
      observed: measuredTerms(config, 2),
      scored: {
        achieved({ position, objects: [lower, upper] }) {
          const touches = poseFingers(robot, position).map(({ tip }) =>
            isWithin(robot.tipRadiusM + TOUCH_GAP_M, tip, upper),
          );
          return [...lower.position, ...upper.position, indicator(or(...touches))];
        },
        desired: (goal) => [...placesOf(goal).flat(), 0],
        reward: (achieved, desired) => div(add(...perCube(achieved, desired, distance)), -2),
        isReached: (achieved, desired) => and(...perCube(achieved, desired, isNear), less(achieved[6], 0.5)),
      },
      sampleGoal: (random) => sampleDisc(random, TOWER_RADIUS_M),
      parseGoal: parsePlace,
      sampleObjectPoses: sampleApart,
      markGoal: (goal) => ({ poses: placesOf(goal).map((position) => ({ position, orientation: UPRIGHT })) }),
    };
  },
};

/** What a function gives for each cube and its place. */
function perCube<Result>(
  achieved: Vector,
  desired: Vector,
  of: (at: Vector, place: Vector) => Result,
): Result[] {
  return [0, 1].map((i) => of(pointsIn(achieved)[i], pointsIn(desired)[i]));
}

function isWithin(reachM: number, point: Vector, { position, orientation }: SeenPose): Condition {
  const beyond = (axis: Vector): Vector[number] =>
    max(0, sub(abs(dot(axis, minus(point, position))), CUBE_WIDTH_M / 2));
  return less(norm(axesOf(orientation).map(beyond)), reachM);
}

function sampleApart(random: Random): PlainPose[] {
  for (;;) {
    const [one, other] = [sampleCubeOnTable(random), sampleCubeOnTable(random)];
    if (Math.hypot(...one.position.map((m, i) => m - other.position[i])) > START_APART_M) return [one, other];
  }
}

function parsePlace(value: unknown): number[] {
  const input = { value: { goal: value } };
  const { goal } = validate(GOAL, input);
  const [radiusM, mostM] = [Math.hypot(...goal), CUBE_GOALS.radiusM];
  if (radiusM <= mostM + ROUNDING_M) return goal;
  const fix = `it must be within ${mostM.toFixed(4)} m`;
  return refuse(input, ["goal"], `is ${radiusM.toPrecision(4)} m from the table's centre; ${fix}`);
}
