import type { PlainPose } from "../src/robot/pose.js";
import { angleBetweenRad } from "../src/robot/rotation.js";
import { positionCost, SUCCESS_ANGLE_RAD, SUCCESS_DISTANCE_M, sampleCubeGoal } from "./common/cube.js";
import { distanceM, jointBoxes, OBJECT_POSE, observeJoints, observeObject } from "./common/robot-spaces.js";
import { under } from "./common/spaces.js";
import { parseCubePose, parseMoveCubeGoal } from "./goals/move-cube.js";
import type { Task } from "./task.js";

/** A flat goal is its orientation, then its position. */
const POSITION_AT = 4;

export const moveCube: Task<PlainPose> = {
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
      observationSpace: { ...jointBoxes(config), ...under("object_observation", OBJECT_POSE) },
      sampleGoal: (random) => sampleCubeGoal(random, difficulty),
      parseGoal: (value) => parseCubePose(value, difficulty),
      observe({ robot, camera: { objectPose } }, goal, _timeIndex, set) {
        observeJoints(robot, set);
        observeObject(objectPose, set);
        set("achieved_goal.position", objectPose.position);
        set("achieved_goal.orientation", objectPose.orientation);
        set("desired_goal.position", goal.position);
        set("desired_goal.orientation", goal.orientation);
      },
      markGoal: (goal) => (turns ? { cube: goal } : { pointsM: [goal.position] }),
      reward(achieved, desired) {
        const cost = positionCost(achieved, desired, POSITION_AT);
        return turns ? -(cost + angleBetweenRad(achieved, desired) / Math.PI) / 2 : -cost;
      },
      isSuccess: (achieved, desired) =>
        distanceM(achieved, desired, POSITION_AT) < SUCCESS_DISTANCE_M &&
        (!turns || angleBetweenRad(achieved, desired) < SUCCESS_ANGLE_RAD),
    };
  },
};
