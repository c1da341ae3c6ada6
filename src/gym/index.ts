/** `trifinger-rpc/envs`: environments, on a server or in this process, and the types for a task of your own. */

export type { Box, Boxes } from "../../envs/common/spaces.js";
export type { ActionType, GoalMarks, Rules, SetBox, Task } from "../../envs/task.js";
export type { Random } from "../compute/random.js";
export type { Env } from "./env.js";
export type { WorldsOptions } from "./interventions.js";
export { type EnvOptions, listEnvs, makeEnv, makeVecEnv } from "./make.js";
export type { ResetOptions } from "./resets.js";
export type { ArrayInput, State } from "./state.js";
export type { Space, Value, ValueInput } from "./values.js";
export type { EnvInfo, RenderCamera, RenderOptions, Transition, VectorEnv } from "./vector-env.js";
