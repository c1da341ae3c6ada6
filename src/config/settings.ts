/** This project's own keys in a configuration file. Each has a default, and a file may hold nothing else. */
import { z } from "zod";
import type { RobotConfig } from "../robot/config.js";
import { TRIFINGER_PRO } from "../robot/trifinger-pro.js";
import { flag, type Input, number, oneOf, refuse, wholeNumber } from "./schema.js";
import { SENSOR_KEYS, sensorKeysOf, sensorsFrom } from "./sensor-settings.js";
import { TIMING_SECTION, timingFrom, timingKeysOf } from "./timing-settings.js";

const countOrUnlimited = (least: number): z.ZodType<number> =>
  number(
    `a whole number, ${least} or more, or .inf for no limit`,
    (value) => value === Infinity || (Number.isSafeInteger(value) && value >= least),
  );

const limit = (what: string): z.ZodDefault<z.ZodType<number>> =>
  number(`${what} above 0, or .inf for no limit`, (value) => value > 0).default(Infinity);

export const SETTING_KEYS = {
  max_action_repetitions: countOrUnlimited(0).default(Infinity),
  first_action_timeout_s: limit("a time"),
  max_actions: countOrUnlimited(1).default(Infinity),
  idle: oneOf(["limp", "hold"]).default(TRIFINGER_PRO.idle),
  timing: TIMING_SECTION.prefault({}),
  motor_polarity: z
    .array(
      number("1 or -1", (value) => Math.abs(value) === 1),
      "a list with 1 or -1 for each joint",
    )
    .optional(),
  max_velocity_rad_s: limit("a speed"),
  watchdog_ms: wholeNumber(2, 1000).default(TRIFINGER_PRO.motors.watchdogMs),
  max_stale_ms: wholeNumber(2, 1000).default(TRIFINGER_PRO.motors.maxStaleMs),
  check_home: flag.default(TRIFINGER_PRO.motors.checkHome),
  ...SENSOR_KEYS,
};

export type SettingKeys = z.output<z.ZodObject<typeof SETTING_KEYS>>;
export type Settings = Pick<RobotConfig, "run" | "idle" | "timing" | "motors" | "sensors">;

export function settingsFrom(keys: SettingKeys, jointCount: number, file: Input): Settings {
  const timing = timingFrom(keys.timing, file);
  const polarity = keys.motor_polarity ?? Array(jointCount).fill(1);
  if (polarity.length !== jointCount) {
    refuse(
      file,
      ["motor_polarity"],
      `is a list of ${polarity.length}; it needs ${jointCount}, one for each joint`,
    );
  }
  for (const key of ["watchdog_ms", "max_stale_ms"] as const) {
    if (1000 * keys[key] >= 2 * timing.periodUs) continue;
    refuse(file, [key], `is ${keys[key]}; it must span two periods of ${timing.periodUs} µs or more`);
  }
  return {
    run: {
      maxActionRepetitions: keys.max_action_repetitions,
      firstActionTimeoutS: keys.first_action_timeout_s,
      maxActions: keys.max_actions,
    },
    idle: keys.idle,
    timing,
    motors: {
      polarity,
      maxVelocityRadS: keys.max_velocity_rad_s,
      watchdogMs: keys.watchdog_ms,
      maxStaleMs: keys.max_stale_ms,
      checkHome: keys.check_home,
    },
    sensors: sensorsFrom(keys, jointCount, file),
  };
}

/** The inverse of `settingsFrom`. */
export function settingKeysOf({
  run,
  idle,
  timing,
  motors,
  sensors,
}: Settings): Record<keyof SettingKeys, unknown> {
  return {
    max_action_repetitions: run.maxActionRepetitions,
    first_action_timeout_s: run.firstActionTimeoutS,
    max_actions: run.maxActions,
    idle,
    timing: timingKeysOf(timing),
    motor_polarity: motors.polarity,
    max_velocity_rad_s: motors.maxVelocityRadS,
    watchdog_ms: motors.watchdogMs,
    max_stale_ms: motors.maxStaleMs,
    check_home: motors.checkHome,
    ...sensorKeysOf(sensors),
  };
}
