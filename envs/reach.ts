import { z } from "zod";
import type { Random } from "../src/compute/random.js";
import { add, and, div } from "../src/compute/real.js";
import { distance, type Vector } from "../src/compute/vector.js";
import { refuse, validate, vector } from "../src/config/schema.js";
import { poseFingers } from "../src/robot/chain.js";
import type { RobotConfig } from "../src/robot/config.js";
import { inverseKinematics } from "../src/robot/inverse-kinematics.js";
import { tipPositions } from "../src/robot/kinematics.js";
import type { RobotModel } from "../src/robot/models/model.js";
import { clamp } from "../src/robot/safety.js";
import { robotFor } from "../src/robot/scene.js";
import { isNear, pointsIn } from "./common/cube.js";
import { jointTerms, TIP_POSITIONS } from "./common/robot-spaces.js";
import type { AnyTask } from "./task.js";

const TIP_OFFSETS = [0, 3, 6];
/** How far each joint of a goal may be from the initial position. */
const SPREAD_RAD = [0.3, 0.4, 0.5];
/** A sampled goal keeps this clear of the table, the barrier and the other fingers. */
const CLEAR = { heightM: 0.03, radiusM: 0.17, apartM: 0.08 };
const SAMPLE_ATTEMPTS = 1000;
const REACHABLE_M = 0.001;

const WANTED = "three points, one [x, y, z] in m for each fingertip";
const GOAL = z.object({ goal: z.array(vector(3, "[x, y, z] in m"), WANTED).length(3, WANTED) });

export const reach: AnyTask<number[]> = {
  id: "TriFinger/Reach-v0",
  description: "Bring each fingertip to a point of its own.",
  object: "none",
  actionType: "position",
  stepSize: 20,
  episodeSteps: 1000,

  rules(_options, config) {
    const model = robotFor(config);
    return {
      goalSpace: TIP_POSITIONS,
      observed: jointTerms(config),
      scored: {
        achieved: ({ position }) => poseFingers(model, position).flatMap(({ tip }) => tip),
        desired: (goal) => goal,
        reward: (achieved, desired) => div(add(...perTip(achieved, desired, distance)), -3),
        isReached: (achieved, desired) => and(...perTip(achieved, desired, isNear)),
      },
      sampleGoal: (random) => sampleTips(random, model, config),
      parseGoal: (value) => parseTips(value, model, config),
      markGoal: (goal) => ({ pointsM: TIP_OFFSETS.map((at) => goal.slice(at, at + 3)) }),
    };
  },
};

/** What a function gives for each fingertip and its goal. */
function perTip<Result>(
  achieved: Vector,
  desired: Vector,
  of: (tip: Vector, goal: Vector) => Result,
): Result[] {
  return pointsIn(achieved).map((tip, f) => of(tip, pointsIn(desired)[f]));
}

/** Drawn as joint angles, and so reachable. */
function sampleTips(
  random: Random,
  model: RobotModel,
  { initialPositionRad, limits }: RobotConfig,
): number[] {
  const tips = new Float64Array(9);
  const isClear = (at: number): boolean =>
    tips[at + 2] > CLEAR.heightM &&
    Math.hypot(tips[at], tips[at + 1]) < CLEAR.radiusM &&
    Math.hypot(...[0, 1, 2].map((i) => tips[at + i] - tips[(at + 3 + i) % 9])) > CLEAR.apartM;
  for (let attempt = 0; attempt < SAMPLE_ATTEMPTS; attempt++) {
    const joints = initialPositionRad.map((initial, j) =>
      clamp(
        initial + random.uniform(-1, 1) * SPREAD_RAD[j % 3],
        limits.softLowerRad[j],
        limits.softUpperRad[j],
      ),
    );
    tipPositions(model, joints, tips);
    if (TIP_OFFSETS.every(isClear)) return [...tips];
  }
  throw new Error("no fingertip goal near initial_position_rad is clear of the arena; pass a goal to reset");
}

function parseTips(value: unknown, model: RobotModel, { initialPositionRad, limits }: RobotConfig): number[] {
  const input = { value: { goal: value } };
  const points = validate(GOAL, input).goal;
  const { errorsM } = inverseKinematics(model, points.flat(), initialPositionRad, limits);
  for (const [finger, errorM] of errorsM.entries()) {
    if (errorM > REACHABLE_M)
      refuse(input, ["goal", finger], `is ${errorM.toFixed(3)} m out of that finger's reach`);
    if (points[finger][2] < model.tipRadiusM)
      refuse(input, ["goal", finger, 2], `must be at least ${model.tipRadiusM}, to clear the table`);
  }
  return points.flat();
}
