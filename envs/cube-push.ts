import { distance } from "../src/compute/vector.js";
import { isNear } from "./common/cube.js";
import { datasetTask, logisticKernel } from "./common/dataset-task.js";

export const cubePush = datasetTask({
  id: "TriFinger/CubePush-v0",
  description: "Push the cube to a place on the table.",
  episodeSteps: 15_000,
  actionDelaySteps: 10,
  difficulty: 1,
  goalKey: "object_position",
  reward: (achieved, desired) => logisticKernel(distance(achieved, desired)),
  isReached: isNear,
});
