import { angleBetweenRad } from "../src/compute/quaternion.js";
import { moveTask } from "./common/move-task.js";
import { CUBE_GOALS } from "./goals/cube.js";

export const moveCube = moveTask({
  id: "TriFinger/MoveCube-v0",
  description: "Move the cube to a pose, and keep it there.",
  object: "cube",
  region: CUBE_GOALS,
  turnRad: angleBetweenRad,
});
