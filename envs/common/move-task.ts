/** What MoveCube and MoveCuboid share: the Real Robot Challenge's four difficulties, and its cost. */
import { add, and, div, less, neg, type Real } from "../../src/compute/real.js";
import type { Vector } from "../../src/compute/vector.js";
import type { PlainPose } from "../../src/robot/pose.js";
import type { GoalRegion } from "../goals/cube.js";
import { parseCubePose, parseMoveCubeGoal } from "../goals/move-cube.js";
import type { AnyTask, SeenPose } from "../task.js";
import { isNear, positionCost, SUCCESS_ANGLE_RAD, sampleCubeGoal } from "./cube.js";
import { jointTerms, OBJECT_POSE, OBJECT_TERMS } from "./robot-spaces.js";

export interface MoveVariant extends Pick<AnyTask, "id" | "description" | "object"> {
  readonly region: GoalRegion;
  /** How far one orientation is from another, from 0 to π. */
  turnRad(a: Vector, b: Vector): Real;
}

/** A flat goal is its orientation, then its position, as their keys sort. */
const flat = ({ orientation, position }: SeenPose): Vector => [...orientation, ...position];
const positionIn = (goal: Vector): Vector => goal.slice(4);

export function moveTask({ region, turnRad, ...identity }: MoveVariant): AnyTask<PlainPose> {
  const angleRad = (a: Vector, b: Vector): Real => turnRad(a.slice(0, 4), b.slice(0, 4));
  return {
    ...identity,
    actionType: "position",
    stepSize: 1,
    episodeSteps: 120_000,
    sumsRewards: true,
    options: { difficulty: 1 },

    rules(options, config) {
      const { difficulty } = parseMoveCubeGoal({ value: options });
      const turns = difficulty === 4;
      return {
        goalSpace: OBJECT_POSE,
        observed: { ...jointTerms(config), ...OBJECT_TERMS },
        scored: {
          achieved: ({ objects }) => flat(objects[0]),
          desired: flat,
          reward(achieved, desired) {
            const cost = positionCost(positionIn(achieved), positionIn(desired));
            return neg(turns ? div(add(cost, div(angleRad(achieved, desired), Math.PI)), 2) : cost);
          },
          isReached: (achieved, desired) =>
            and(
              isNear(positionIn(achieved), positionIn(desired)),
              !turns || less(angleRad(achieved, desired), SUCCESS_ANGLE_RAD),
            ),
        },
        sampleGoal: (random) => sampleCubeGoal(random, difficulty, region),
        parseGoal: (value) => parseCubePose(value, difficulty, region),
        markGoal: (goal) => (turns ? { poses: [goal] } : { pointsM: [goal.position] }),
      };
    },
  };
}
