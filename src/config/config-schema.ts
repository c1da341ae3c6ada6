import { z } from "zod";
import { HOMING_METHODS } from "../robot/config.js";
import { MODEL_KEYS } from "./robot-model.js";
import { count, finite, flag, number, oneOf, positive, section, text } from "./schema.js";
import { SETTING_KEYS } from "./settings.js";

const perJoint = (value: z.ZodType<number>): z.ZodType<number[]> =>
  z.array(value, "a list with one number for each joint");

const gain = number("a finite number, 0 or more", (value) => value >= 0 && value < Infinity);
const limit = number("an angle in rad, or .inf or -.inf for no limit", () => true);

/** What describes a robot, under the names its owners already use. */
export const ROBOT_KEYS = {
  can_ports: z.array(
    text("an interface name, such as can0"),
    "a list of interface names, such as [can0, can1]",
  ),
  max_current_A: positive,
  has_endstop: flag,
  homing_method: oneOf(HOMING_METHODS).optional(),
  home_offset_rad: perJoint(finite),
  move_to_position_tolerance_rad: positive,
  calibration: section({ endstop_search_torques_Nm: perJoint(finite), move_steps: count }),
  safety_kd: perJoint(gain),
  position_control_gains: section({ kp: perJoint(gain), kd: perJoint(gain) }),
  hard_position_limits_lower: perJoint(limit),
  hard_position_limits_upper: perJoint(limit),
  soft_position_limits_lower: perJoint(limit).optional(),
  soft_position_limits_upper: perJoint(limit).optional(),
  initial_position_rad: perJoint(finite),
  shutdown_trajectory: z
    .array(section({ target_position_rad: perJoint(finite), move_steps: count }), "a list of moves")
    .nullish(),
  run_duration_logfiles: z.array(text("a file's path"), "a list of paths").nullish(),
};

export const CONFIG_FILE = section({ ...ROBOT_KEYS, ...MODEL_KEYS, ...SETTING_KEYS });
/** Robot keys are listed only so that a misspelt one gets its suggestion. */
export const SETTINGS_FILE = section({
  ...z.object(ROBOT_KEYS).partial().shape,
  ...MODEL_KEYS,
  ...SETTING_KEYS,
});

export type RobotKeys = z.output<z.ZodObject<typeof ROBOT_KEYS>>;
