import { positionCost, SUCCESS_DISTANCE_M, sampleCubeGoal } from "./common/cube.js";
import {
  distanceM,
  jointBoxes,
  OBJECT_POSE,
  OBJECT_POSITION,
  observeJoints,
  observeObject,
} from "./common/robot-spaces.js";
import { under } from "./common/spaces.js";
import { type CubeTrajectoryGoal, parseCubeTrajectoryGoal } from "./goals/cube-trajectory.js";
import type { Task } from "./task.js";

type Trajectory = NonNullable<CubeTrajectoryGoal["goal"]>;

const EPISODE_STEPS = 120_000;
const FIRST_GOAL_STEPS = 30_000;
const LATER_GOAL_STEPS = 10_000;
const DIFFICULTY = 3;

export const cubeTrajectory: Task<Trajectory> = {
  id: "TriFinger/CubeTrajectory-v0",
  description: "Carry the cube through a timed sequence of positions.",
  object: "cube",
  actionType: "position",
  stepSize: 1,
  episodeSteps: EPISODE_STEPS,
  sumsRewards: true,

  rules: (_options, config) => ({
    goalSpace: OBJECT_POSITION,
    observationSpace: { ...jointBoxes(config), ...under("object_observation", OBJECT_POSE) },
    sampleGoal(random) {
      const starts = [0];
      for (let start = FIRST_GOAL_STEPS; start < EPISODE_STEPS; start += LATER_GOAL_STEPS) starts.push(start);
      return starts.map((start) => [start, sampleCubeGoal(random, DIFFICULTY).position]);
    },
    parseGoal: (goal) => parseCubeTrajectoryGoal({ value: { goal } }).goal ?? [],
    observe({ robot, camera: { objectPose } }, goal, timeIndex, set) {
      observeJoints(robot, set);
      observeObject(objectPose, set);
      set("achieved_goal", objectPose.position);
      set("desired_goal", activePosition(goal, timeIndex));
    },
    markGoal: (goal, timeIndex) => ({ pointsM: [activePosition(goal, timeIndex)] }),
    reward: (achieved, desired) => -positionCost(achieved, desired),
    isSuccess: (achieved, desired) => distanceM(achieved, desired) < SUCCESS_DISTANCE_M,
  }),
};

/** By bisection: a given trajectory may have an entry for every step. */
function activePosition(trajectory: Trajectory, timeIndex: number): readonly number[] {
  let low = 0;
  let high = trajectory.length;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (trajectory[middle][0] <= timeIndex) low = middle;
    else high = middle;
  }
  return trajectory[low][1];
}
