import { KEYPOINT_COUNT, SUCCESS_ANGLE_RAD, SUCCESS_DISTANCE_M } from "./common/cube.js";
import { datasetTask, logisticKernel } from "./common/dataset-task.js";
import { distanceM } from "./common/robot-spaces.js";

type Corners = ArrayLike<number>;

export const cubeLift = datasetTask({
  id: "TriFinger/CubeLift-v0",
  description: "Lift the cube to a position and an orientation.",
  episodeSteps: 30_000,
  actionDelaySteps: 2,
  difficulty: 4,
  goalKey: "object_keypoints",
  denseReward(achieved, desired) {
    let sum = 0;
    for (let i = 0; i < KEYPOINT_COUNT; i++) sum += logisticKernel(distanceM(achieved, desired, 3 * i));
    return sum / KEYPOINT_COUNT;
  },
  isSuccess: (achieved, desired) =>
    distanceM(centre(achieved), centre(desired)) < SUCCESS_DISTANCE_M &&
    angleRad(achieved, desired) < SUCCESS_ANGLE_RAD,
});

/** Half way between the first corner and the last, which is opposite. */
function centre(corners: Corners): number[] {
  return [0, 1, 2].map((c) => (corners[c] + corners[3 * (KEYPOINT_COUNT - 1) + c]) / 2);
}

/** The cosines between the two cubes' axes add up to the trace of the rotation between them, 1 + 2 cos(angle). */
function angleRad(a: Corners, b: Corners): number {
  let trace = 0;
  for (const neighbour of [1, 2, 4]) {
    const [u, v] = [a, b].map((corners) => [0, 1, 2].map((c) => corners[c] - corners[3 * neighbour + c]));
    trace += (u[0] * v[0] + u[1] * v[1] + u[2] * v[2]) / (Math.hypot(...u) * Math.hypot(...v));
  }
  return Math.acos(Math.min((trace - 1) / 2, 1));
}
