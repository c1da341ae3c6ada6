import type { ModelName, RobotConfig } from "./config.js";
import { TRIFINGER_EDU } from "./trifinger-edu.js";
import { TRIFINGER_PRO } from "./trifinger-pro.js";

/** What each model runs with when no file is given. */
export const DEFAULT_CONFIGS: Readonly<Record<ModelName, RobotConfig>> = {
  pro: TRIFINGER_PRO,
  edu: TRIFINGER_EDU,
};

/** Whether no file has described the robot itself, as opposed to this project's settings. */
export const isDefault = ({ hardware }: RobotConfig): boolean =>
  Object.values(DEFAULT_CONFIGS).some((config) => config.hardware === hardware);
