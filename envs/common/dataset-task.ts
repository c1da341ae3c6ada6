/** What CubePush and CubeLift share: the layout of the TriFinger RL datasets benchmark, which its policies rely on. */

import { z } from "zod";
import { oneOf, validate } from "../../src/config/schema.js";
import { tipMotion } from "../../src/robot/kinematics.js";
import { PRO } from "../../src/robot/models/pro.js";
import { createPose, type PlainPose } from "../../src/robot/pose.js";
import { parseCubePose } from "../goals/move-cube.js";
import type { Rules, Task } from "../task.js";
import { KEYPOINT_COUNT, keypoints, sampleCubeGoal, sampleCubeOnTable } from "./cube.js";
import {
  jointBoxes,
  OBJECT_ORIENTATION,
  OBJECT_POSITION,
  observeJoints,
  TIP_POSITIONS,
} from "./robot-spaces.js";
import { box, under } from "./spaces.js";

export interface DatasetVariant
  extends Pick<Task, "id" | "description" | "episodeSteps" | "actionDelaySteps"> {
  readonly difficulty: number;
  readonly goalKey: "object_position" | "object_keypoints";
  readonly denseReward: Rules["reward"];
  readonly isSuccess: Rules["isSuccess"];
}

const CAMERA = {
  confidence: box(0, 1, [1]),
  delay: box(0, 0.3, [1]),
  object_keypoints: box([-0.6, -0.6, 0], [0.6, 0.6, 0.3], [KEYPOINT_COUNT, 3]),
  object_orientation: OBJECT_ORIENTATION,
  object_position: OBJECT_POSITION,
};
const FINGERS = {
  fingertip_force: box(0, 1, [3]),
  fingertip_position: TIP_POSITIONS,
  fingertip_velocity: box(-5, 5, [3, 3]),
  robot_id: box(0, 20, [1]),
};
const OPTIONS = z.object({ reward_type: oneOf(["dense", "sparse"]) });
const KERNEL_PER_M = 30;

/** 1 at no distance, and falling smoothly to 0. */
export function logisticKernel(distanceM: number): number {
  const growth = Math.exp(KERNEL_PER_M * distanceM);
  return 4 / (growth + 2 + 1 / growth);
}

export function datasetTask({
  difficulty,
  goalKey,
  denseReward,
  isSuccess,
  ...identity
}: DatasetVariant): Task<PlainPose> {
  const corners = new Float64Array(3 * KEYPOINT_COUNT);
  const goalPose = createPose();
  const tips = new Float64Array(9);
  const tipVelocities = new Float64Array(9);
  const scalar = new Float64Array(1);
  const one = (value: number): Float64Array => {
    scalar[0] = value;
    return scalar;
  };
  const [achievedKey, desiredKey] = [`achieved_goal.${goalKey}`, `desired_goal.${goalKey}`];

  const observePose: Rules<PlainPose>["observePose"] = (objectPose, goal, set) => {
    const byPosition = goalKey === "object_position";
    // With one type of array throughout, all that follows runs faster.
    for (let i = 0; i < 3; i++) goalPose.position[i] = goal.position[i];
    for (let i = 0; i < 4; i++) goalPose.orientation[i] = goal.orientation[i];
    set(desiredKey, byPosition ? goalPose.position : keypoints(goalPose, corners));
    set("camera_observation.object_keypoints", keypoints(objectPose, corners));
    set(achievedKey, byPosition ? objectPose.position : corners);
    set("camera_observation.object_position", objectPose.position);
    set("camera_observation.object_orientation", objectPose.orientation);
  };

  const observe: Rules<PlainPose>["observe"] = ({ timestampMs, robot, camera }, _goal, _timeIndex, set) => {
    set("camera_observation.confidence", one(camera.confidence));
    set("camera_observation.delay", one((timestampMs - camera.timestampMs) / 1000));

    observeJoints(robot, set);
    set("robot_observation.fingertip_force", robot.tipForce);
    set("robot_observation.robot_id", one(0));
    tipMotion(PRO, robot.position, robot.velocity, tips, tipVelocities);
    set("robot_observation.fingertip_position", tips);
    set("robot_observation.fingertip_velocity", tipVelocities);
  };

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
      observationSpace: {
        ...under("camera_observation", CAMERA),
        ...under("robot_observation", FINGERS),
        ...jointBoxes(config),
      },
      markGoal: (goal) => (goalKey === "object_position" ? { pointsM: [goal.position] } : { cube: goal }),
      sampleGoal: (random) => sampleCubeGoal(random, difficulty),
      parseGoal: (value) => parseCubePose(value, difficulty),
      sampleObjectPose: sampleCubeOnTable,
      observe,
      observePose,
      reward:
        validate(OPTIONS, { value: options }).reward_type === "dense"
          ? denseReward
          : (achieved, desired) => Number(isSuccess(achieved, desired)),
      isSuccess,
    }),
  };
}
