import { GEAR_RATIO, MOTOR_TORQUE_NM_PER_A, type RobotConfig } from "../robot/config.js";
import { DEFAULT_CONFIGS } from "../robot/default-configs.js";
import { checkConsistency, countJoints } from "./config-checks.js";
import { CONFIG_FILE, ROBOT_KEYS, type RobotKeys, SETTINGS_FILE } from "./config-schema.js";
import { type Build, buildFrom, type ModelKeys, namedModel, recognize } from "./robot-model.js";
import { refuse, validate } from "./schema.js";
import { type SettingKeys, type Settings, settingKeysOf, settingsFrom } from "./settings.js";
import type { UserFile } from "./user-file.js";

/** The robot that a file describes. A file with settings alone applies them to its model's defaults. `asked` is `--robot`. */
export function parseRobotConfig(file: UserFile, asked?: Build["robotModel"]): RobotConfig {
  if ("homing_with_index" in file.value) {
    const fix =
      "use homing_method: for true, endstop_index or next_index; for false, endstop or current_position";
    refuse(file, ["homing_with_index"], `is obsolete; ${fix}`);
  }
  if (!Object.keys(ROBOT_KEYS).some((key) => key in file.value)) {
    const keys = validate(SETTINGS_FILE, file);
    const model = namedModel(keys, file, asked) ?? "pro";
    if (model === "other")
      refuse(
        file,
        ["robot_model"],
        `is other, which has no defaults; add can_ports and the rest of the robot's keys`,
      );
    const defaults = DEFAULT_CONFIGS[model];
    return { ...defaults, ...buildFrom(model, keys, file), ...settingsFrom(keys, defaults.jointCount, file) };
  }
  const keys = validate(CONFIG_FILE, file);
  const jointCount = countJoints(keys, file);
  const joints = robotFrom(keys, jointCount);
  const build = buildFrom(namedModel(keys, file, asked) ?? recognize(joints).model, keys, file);
  const config = { ...build, ...joints, ...settingsFrom(keys, jointCount, file) };
  checkConsistency(config, file);
  return config;
}

function robotFrom(keys: RobotKeys, jointCount: number): Omit<RobotConfig, keyof Settings | keyof Build> {
  return {
    jointCount,
    initialPositionRad: keys.initial_position_rad,
    limits: {
      // Rounded, so that the limit is the decimal product and not one binary digit above it.
      maxTorqueNm: Number((keys.max_current_A * MOTOR_TORQUE_NM_PER_A * GEAR_RATIO).toPrecision(12)),
      safetyKd: keys.safety_kd,
      defaultKp: keys.position_control_gains.kp,
      defaultKd: keys.position_control_gains.kd,
      softLowerRad: keys.soft_position_limits_lower ?? Array(jointCount).fill(-Infinity),
      softUpperRad: keys.soft_position_limits_upper ?? Array(jointCount).fill(Infinity),
      hardLowerRad: keys.hard_position_limits_lower,
      hardUpperRad: keys.hard_position_limits_upper,
    },
    hardware: {
      canPorts: keys.can_ports,
      maxCurrentA: keys.max_current_A,
      hasEndstop: keys.has_endstop,
      homingMethod: keys.homing_method ?? (keys.has_endstop ? "endstop_index" : "next_index"),
      homeOffsetRad: keys.home_offset_rad,
      endstopSearchTorquesNm: keys.calibration.endstop_search_torques_Nm,
      moveSteps: keys.calibration.move_steps,
      moveToleranceRad: keys.move_to_position_tolerance_rad,
      shutdownTrajectory: (keys.shutdown_trajectory ?? []).map((move) => ({
        targetPositionRad: move.target_position_rad,
        moveSteps: move.move_steps,
      })),
      runDurationLogfiles: keys.run_duration_logfiles ?? [],
    },
  };
}

/** The inverse of `parseRobotConfig`: every key of a file, with the defaults written out. */
export function robotConfigKeys(
  config: RobotConfig,
): Record<keyof ModelKeys | keyof RobotKeys | keyof SettingKeys, unknown> {
  const { hardware, limits } = config;
  return {
    robot_model: config.robotModel,
    base_height_m: config.baseHeightM || undefined,
    can_ports: hardware.canPorts,
    max_current_A: hardware.maxCurrentA,
    has_endstop: hardware.hasEndstop,
    homing_method: hardware.homingMethod,
    home_offset_rad: hardware.homeOffsetRad,
    move_to_position_tolerance_rad: hardware.moveToleranceRad,
    calibration: {
      endstop_search_torques_Nm: hardware.endstopSearchTorquesNm,
      move_steps: hardware.moveSteps,
    },
    safety_kd: limits.safetyKd,
    position_control_gains: { kp: limits.defaultKp, kd: limits.defaultKd },
    hard_position_limits_lower: limits.hardLowerRad,
    hard_position_limits_upper: limits.hardUpperRad,
    soft_position_limits_lower: limits.softLowerRad,
    soft_position_limits_upper: limits.softUpperRad,
    initial_position_rad: config.initialPositionRad,
    shutdown_trajectory: hardware.shutdownTrajectory.map((move) => ({
      target_position_rad: move.targetPositionRad,
      move_steps: move.moveSteps,
    })),
    run_duration_logfiles: hardware.runDurationLogfiles,
    ...settingKeysOf(config),
  };
}
