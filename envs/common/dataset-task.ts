/** What CubePush and CubeLift share: the layout of the TriFinger RL datasets benchmark, which its policies rely on. */

import { z } from "zod";
import { exp } from "../../src/compute/elementary.js";
import { add, div, indicator, mul, type Real } from "../../src/compute/real.js";
import type { Vector } from "../../src/compute/vector.js";
import { oneOf, validate } from "../../src/config/schema.js";
import type { PlainPose } from "../../src/robot/pose.js";
import { parseCubePose } from "../goals/move-cube.js";
import type { AnyTask, GoalTerms, SeenPose } from "../task.js";
import { KEYPOINT_COUNT, keypoints, sampleCubeGoal, sampleCubeOnTable } from "./cube.js";
import { fingertipTerms, jointTerms, OBJECT_ORIENTATION, OBJECT_POSITION, term } from "./robot-spaces.js";
import { box, under } from "./spaces.js";

export interface DatasetVariant
  extends Pick<AnyTask, "id" | "description" | "episodeSteps" | "actionDelaySteps">,
    Pick<GoalTerms, "reward" | "isReached"> {
  readonly difficulty: number;
  readonly goalKey: keyof typeof OF_POSE;
}

const OF_POSE = {
  object_position: (pose: SeenPose): Vector => pose.position,
  object_keypoints: (pose: SeenPose): Vector => ([] as Vector).concat(...keypoints(pose)),
};
const KEYPOINTS = box([-0.6, -0.6, 0], [0.6, 0.6, 0.3], [KEYPOINT_COUNT, 3]);
const CAMERA = {
  confidence: term(box(0, 1, [1]), (seen) => [seen.confidence]),
  delay: term(box(0, 0.3, [1]), (seen) => [seen.delayS]),
  object_keypoints: term(KEYPOINTS, ({ objects }) => OF_POSE.object_keypoints(objects[0])),
  object_orientation: term(OBJECT_ORIENTATION, ({ objects }) => objects[0].orientation),
  object_position: term(OBJECT_POSITION, ({ objects }) => objects[0].position),
};
const OPTIONS = z.object({ reward_type: oneOf(["dense", "sparse"]) });
const KERNEL_PER_M = 30;

/** 1 at no distance, and falling smoothly to 0. */
export function logisticKernel(distanceM: Real): Real {
  const decay = exp(mul(-KERNEL_PER_M, distanceM));
  return div(mul(4, decay), mul(add(1, decay), add(1, decay)));
}

export function datasetTask({
  difficulty,
  goalKey,
  reward,
  isReached,
  ...identity
}: DatasetVariant): AnyTask<PlainPose> {
  return {
    ...identity,
    object: "cube",
    actionType: "torque",
    stepSize: 20,
    resetTakesAStep: true,
    successAliases: ["has_achieved"],
    options: { reward_type: "dense" },
    rules: (options, config) => ({
      goalSpace: { [goalKey]: CAMERA[goalKey] },
      observed: {
        ...under("camera_observation", CAMERA),
        ...jointTerms(config),
        ...fingertipTerms(config),
        "robot_observation.robot_id": term(box(0, 20, [1]), () => [0]),
      },
      scored: {
        achieved: CAMERA[goalKey].of,
        desired: OF_POSE[goalKey],
        reward:
          validate(OPTIONS, { value: options }).reward_type === "dense"
            ? reward
            : (achieved, desired) => indicator(isReached(achieved, desired)),
        isReached,
      },
      markGoal: (goal) => (goalKey === "object_position" ? { pointsM: [goal.position] } : { poses: [goal] }),
      sampleGoal: (random) => sampleCubeGoal(random, difficulty),
      parseGoal: (value) => parseCubePose(value, difficulty),
      sampleObjectPose: sampleCubeOnTable,
    }),
  };
}
