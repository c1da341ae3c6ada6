import { neg } from "../src/compute/real.js";
import { isNear, positionCost, sampleCubeGoal } from "./common/cube.js";
import { jointTerms, OBJECT_POSITION, OBJECT_TERMS } from "./common/robot-spaces.js";
import { type CubeTrajectoryGoal, parseCubeTrajectoryGoal } from "./goals/cube-trajectory.js";
import type { AnyTask } from "./task.js";

type Trajectory = NonNullable<CubeTrajectoryGoal["goal"]>;

const EPISODE_STEPS = 120_000;
const FIRST_GOAL_STEPS = 30_000;
const LATER_GOAL_STEPS = 10_000;
const DIFFICULTY = 3;

export const cubeTrajectory: AnyTask<Trajectory> = {
  id: "TriFinger/CubeTrajectory-v0",
  description: "Carry the cube through a timed sequence of positions.",
  object: "cube",
  actionType: "position",
  stepSize: 1,
  episodeSteps: EPISODE_STEPS,
  sumsRewards: true,

  rules: (_options, config) => ({
    goalSpace: OBJECT_POSITION,
    observed: { ...jointTerms(config), ...OBJECT_TERMS },
    scored: {
      achieved: ({ objects }) => objects[0].position,
      desired: (goal, timeIndex) => goal[activeEntry(goal, timeIndex)][1],
      changesAt: (goal, timeIndex) => goal[activeEntry(goal, timeIndex) + 1]?.[0] ?? Infinity,
      reward: (achieved, desired) => neg(positionCost(achieved, desired)),
      isReached: isNear,
    },
    sampleGoal(random) {
      const starts = [0];
      for (let start = FIRST_GOAL_STEPS; start < EPISODE_STEPS; start += LATER_GOAL_STEPS) starts.push(start);
      return starts.map((start) => [start, sampleCubeGoal(random, DIFFICULTY).position]);
    },
    parseGoal: (goal) => parseCubeTrajectoryGoal({ value: { goal } }).goal ?? [],
    markGoal: (goal, timeIndex) => ({ pointsM: [goal[activeEntry(goal, timeIndex)][1]] }),
  }),
};

/** By bisection: a given trajectory may have an entry for every step. */
function activeEntry(trajectory: Trajectory, timeIndex: number): number {
  let low = 0;
  let high = trajectory.length;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (trajectory[middle][0] <= timeIndex) low = middle;
    else high = middle;
  }
  return low;
}
