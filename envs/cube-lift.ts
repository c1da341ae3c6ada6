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
    centresApartM(achieved, desired) < SUCCESS_DISTANCE_M && angleRad(achieved, desired) < SUCCESS_ANGLE_RAD,
});

/** A centre is half way between the first corner and the last, which is opposite. */
function centresApartM(a: Corners, b: Corners): number {
  const last = 3 * (KEYPOINT_COUNT - 1);
  let square = 0;
  for (let c = 0; c < 3; c++) square += ((a[c] + a[last + c] - b[c] - b[last + c]) / 2) ** 2;
  return Math.sqrt(square);
}

/** The cosines between the two cubes' axes add up to the trace of the rotation between them, 1 + 2 cos(angle). */
function angleRad(a: Corners, b: Corners): number {
  let trace = 0;
  // Corners 1, 2 and 4 are the first one's neighbours.
  for (let at = 3; at <= 12; at *= 2) {
    trace += edgeProduct(a, b, at) / Math.sqrt(edgeProduct(a, a, at) * edgeProduct(b, b, at));
  }
  return Math.acos(Math.min((trace - 1) / 2, 1));
}

/** The dot product of two cubes' edges from the corner that starts at `at` to the first. */
function edgeProduct(a: Corners, b: Corners, at: number): number {
  let sum = 0;
  for (let c = 0; c < 3; c++) sum += (a[c] - a[at + c]) * (b[c] - b[at + c]);
  return sum;
}
