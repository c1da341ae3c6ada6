import { angleBetweenRad } from "../src/compute/quaternion.js";
import { add, and, div, less, neg, type Real } from "../src/compute/real.js";
import type { Vector } from "../src/compute/vector.js";
import type { PlainPose } from "../src/robot/pose.js";
import { isNear, positionCost, SUCCESS_ANGLE_RAD, sampleCubeGoal } from "./common/cube.js";
import { jointTerms, OBJECT_POSE, OBJECT_TERMS } from "./common/robot-spaces.js";
import { parseCubePose, parseMoveCubeGoal } from "./goals/move-cube.js";
import type { AnyTask, SeenPose } from "./task.js";

/** A flat goal is its orientation, then its position, as their keys sort. */
const flat = ({ orientation, position }: SeenPose): Vector => [...orientation, ...position];
const positionIn = (goal: Vector): Vector => goal.slice(4);
const angleRad = (a: Vector, b: Vector): Real => angleBetweenRad(a.slice(0, 4), b.slice(0, 4));

export const moveCube: AnyTask<PlainPose> = {
  id: "TriFinger/MoveCube-v0",
  description: "Move the cube to a pose, and keep it there.",
  object: "cube",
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
      sampleGoal: (random) => sampleCubeGoal(random, difficulty),
      parseGoal: (value) => parseCubePose(value, difficulty),
      markGoal: (goal) => (turns ? { cube: goal } : { pointsM: [goal.position] }),
    };
  },
};
