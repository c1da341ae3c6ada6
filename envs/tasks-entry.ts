/** `trifinger-rpc/tasks`: the built-in tasks, and what they are made of. */

export { atan2, cosAndSin, exp, log } from "../src/compute/elementary.js";
export * from "../src/compute/quaternion.js";
export type { Random } from "../src/compute/random.js";
export type { Condition, Real } from "../src/compute/real.js";
export {
  abs,
  add,
  and,
  clamp,
  div,
  indicator,
  less,
  max,
  min,
  mul,
  neg,
  not,
  or,
  select,
  sqrt,
  sub,
} from "../src/compute/real.js";
export { cross, distance, dot, minus, norm, plus, scale, unit, type Vector } from "../src/compute/vector.js";
export * from "./common/cube.js";
export * from "./common/dataset-task.js";
export * from "./common/move-task.js";
export * from "./common/robot-spaces.js";
export { type Box, type Boxes, box, under } from "./common/spaces.js";
export * from "./cube-lift.js";
export * from "./cube-push.js";
export * from "./cube-trajectory.js";
export * from "./move-cube.js";
export * from "./move-cuboid.js";
export * from "./reach.js";
export * from "./rearrange-dice.js";
export * from "./sandbox.js";
export * from "./stack-cubes.js";
export type * from "./task.js";
export { variant } from "./variant.js";
