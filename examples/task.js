// A task of your own: press the fingertips to a given force reading.
//   trifinger serve --mode lockstep --env ./examples/task.js

const readings = { low: 0, high: 1, shape: [3] };
const worstError = (achieved, desired) =>
  Math.max(...[0, 1, 2].map((i) => Math.abs(achieved[i] - desired[i])));

/** @type {import("trifinger-rpc/envs").Task<number[]>} */
export default {
  id: "Example/Press-v0",
  description: "Press each fingertip to a given force reading.",
  object: "cube",
  actionType: "torque",
  stepSize: 10,
  episodeSteps: 2000,
  options: { tolerance: 0.05 },

  rules({ tolerance }) {
    if (!(tolerance > 0)) throw new Error(`tolerance is ${tolerance}; it must be above 0`);
    return {
      goalSpace: readings,
      observationSpace: { "robot_observation.position": { low: -3, high: 3, shape: [9] } },
      sampleGoal: (random) => [0, 1, 2].map(() => random.uniform(0.1, 0.4)),
      observe({ robot }, goal, _timeIndex, set) {
        set("robot_observation.position", robot.position);
        set("achieved_goal", robot.tipForce);
        set("desired_goal", goal);
      },
      reward: (achieved, desired) => -worstError(achieved, desired),
      isSuccess: (achieved, desired) => worstError(achieved, desired) < tolerance,
    };
  },
};
