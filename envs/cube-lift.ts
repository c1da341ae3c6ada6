import { add, and, div, less } from "../src/compute/real.js";
import { distance, dot, minus, plus, scale, unit, type Vector } from "../src/compute/vector.js";
import { isNear, KEYPOINT_COUNT, pointsIn, SUCCESS_ANGLE_RAD } from "./common/cube.js";
import { datasetTask, logisticKernel } from "./common/dataset-task.js";

export const cubeLift = datasetTask({
  id: "TriFinger/CubeLift-v0",
  description: "Lift the cube to a position and an orientation.",
  episodeSteps: 30_000,
  actionDelaySteps: 2,
  difficulty: 4,
  goalKey: "object_keypoints",
  reward(achieved, desired) {
    const [corners, goals] = [pointsIn(achieved), pointsIn(desired)];
    return div(
      add(...corners.map((corner, i) => logisticKernel(distance(corner, goals[i])))),
      KEYPOINT_COUNT,
    );
  },
  isReached(achieved, desired) {
    const [cube, goal] = [frameOf(pointsIn(achieved)), frameOf(pointsIn(desired))];
    // The cosines between the two cubes' axes add up to the trace of the rotation between them, 1 + 2 cos(angle).
    const trace = add(...cube.axes.map((axis, i) => dot(axis, goal.axes[i])));
    return and(isNear(cube.center, goal.center), less(1 + 2 * Math.cos(SUCCESS_ANGLE_RAD), trace));
  },
});

/** The last corner is opposite the first, and corners 1, 2 and 4 are its neighbours. */
const frameOf = (corners: readonly Vector[]): { center: Vector; axes: Vector[] } => ({
  center: scale(plus(corners[0], corners[KEYPOINT_COUNT - 1]), 0.5),
  axes: [1, 2, 4].map((i) => unit(minus(corners[0], corners[i]))),
});
