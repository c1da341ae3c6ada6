/** `trifinger-rpc/tasks`: the built-in tasks, and what they are made of. */

export * from "../../../envs/common/cube.js";
export * from "../../../envs/common/dataset-task.js";
export * from "../../../envs/common/move-task.js";
export * from "../../../envs/common/robot-spaces.js";
export { type Box, type Boxes, box, under } from "../../../envs/common/spaces.js";
export * from "../../../envs/cube-lift.js";
export * from "../../../envs/cube-push.js";
export * from "../../../envs/cube-trajectory.js";
export * from "../../../envs/move-cube.js";
export * from "../../../envs/move-cuboid.js";
export * from "../../../envs/reach.js";
export * from "../../../envs/rearrange-dice.js";
export * from "../../../envs/sandbox.js";
export * from "../../../envs/stack-cubes.js";
export type * from "../../../envs/task.js";
export { variant } from "../../../envs/variant.js";
export { atan2, cosAndSin, exp, log } from "../../compute/elementary.js";
export * from "../../compute/quaternion.js";
export type { Random } from "../../compute/random.js";
export type { Condition, Real } from "../../compute/real.js";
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
} from "../../compute/real.js";
export { cross, distance, dot, minus, norm, plus, scale, unit, type Vector } from "../../compute/vector.js";
