import { atan2 } from "../src/compute/elementary.js";
import { axesOf } from "../src/compute/quaternion.js";
import { cross, dot, norm } from "../src/compute/vector.js";
import { moveTask } from "./common/move-task.js";
import { CUBOID_GOALS } from "./goals/cube.js";

export const moveCuboid = moveTask({
  id: "TriFinger/MoveCuboid-v0",
  description: "Move the cuboid to a pose, and keep it there.",
  object: "cuboid",
  region: CUBOID_GOALS,
  // Between the long axes, so that a turn about one costs nothing.
  turnRad(a, b) {
    const [one, other] = [a, b].map((orientation) => axesOf(orientation)[1]);
    return atan2(norm(cross(one, other)), dot(one, other));
  },
});
