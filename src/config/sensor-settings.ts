import { z } from "zod";
import { type SensorsConfig, TEMPERATURE_SENSOR_TYPES } from "../robot/config.js";
import { WRENCH_CHANNELS } from "../robot/observation.js";
import { type Input, number, oneOf, positive, refuse, section, text, wholeNumber } from "./schema.js";

const PLACE = { bus: text("an interface name, such as can6"), address: wholeNumber(0, 15) };
const FULL_SCALE = "a list of 6: three forces in N, then three torques in N·m";
/** A PT1000's counts overflow above about 460 °C, and a limit up there would never be reached. */
const celsius = number("a temperature from 0 to 300 °C", (value) => value >= 0 && value <= 300);

export const SENSOR_KEYS = {
  force_torque_sensors: z
    .array(
      section({ ...PLACE, full_scale: z.array(positive, FULL_SCALE).length(WRENCH_CHANNELS, FULL_SCALE) }),
      "a list of sensors",
    )
    .default([]),
  motor_temperature_sensors: z
    .array(
      section({
        joint: wholeNumber(0, 8),
        ...PLACE,
        type: oneOf(TEMPERATURE_SENSOR_TYPES),
        warning_C: celsius,
        limit_C: celsius,
      }),
      "a list of sensors",
    )
    .default([]),
};

type SensorKeys = z.output<z.ZodObject<typeof SENSOR_KEYS>>;

export function sensorsFrom(keys: SensorKeys, jointCount: number, file: Input): SensorsConfig {
  for (const list of ["force_torque_sensors", "motor_temperature_sensors"] as const) {
    refuseRepeat(
      file,
      list,
      "address",
      keys[list].map(({ bus, address }) => `${address} on ${bus}`),
    );
  }
  const list = "motor_temperature_sensors";
  refuseRepeat(
    file,
    list,
    "joint",
    keys[list].map(({ joint }) => String(joint)),
  );
  for (const [i, { joint, warning_C, limit_C }] of keys[list].entries()) {
    if (joint >= jointCount)
      refuse(file, [list, i, "joint"], `is ${joint}; this robot's joints are 0 to ${jointCount - 1}`);
    if (warning_C > limit_C)
      refuse(file, [list, i, "warning_C"], `is ${warning_C}; it must not be above limit_C, ${limit_C}`);
  }
  return {
    forceTorque: keys.force_torque_sensors.map(({ full_scale, ...place }) => ({
      ...place,
      fullScale: full_scale,
    })),
    motorTemperature: keys[list].map(({ warning_C, limit_C, ...rest }) => ({
      ...rest,
      warningC: warning_C,
      limitC: limit_C,
    })),
  };
}

export function sensorKeysOf({
  forceTorque,
  motorTemperature,
}: SensorsConfig): Record<keyof SensorKeys, unknown> {
  return {
    force_torque_sensors: forceTorque.map(({ fullScale, ...place }) => ({ ...place, full_scale: fullScale })),
    motor_temperature_sensors: motorTemperature.map(({ warningC, limitC, ...rest }) => ({
      ...rest,
      warning_C: warningC,
      limit_C: limitC,
    })),
  };
}

function refuseRepeat(file: Input, list: string, key: string, values: readonly string[]): void {
  for (const [i, value] of values.entries()) {
    if (values.indexOf(value) < i) refuse(file, [list, i, key], `repeats ${value}; give each sensor its own`);
  }
}
