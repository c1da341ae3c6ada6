import { SUCCESS_DISTANCE_M } from "./common/cube.js";
import { datasetTask, logisticKernel } from "./common/dataset-task.js";
import { distanceM } from "./common/robot-spaces.js";

export const cubePush = datasetTask({
  id: "TriFinger/CubePush-v0",
  description: "Push the cube to a place on the table.",
  episodeSteps: 15_000,
  actionDelaySteps: 10,
  difficulty: 1,
  goalKey: "object_position",
  denseReward: (achieved, desired) => logisticKernel(distanceM(achieved, desired)),
  isSuccess: (achieved, desired) => distanceM(achieved, desired) < SUCCESS_DISTANCE_M,
});
