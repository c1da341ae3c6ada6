import type { TemperatureSensorConfig } from "../robot/config.js";
import { describeJoint } from "../robot/joints.js";
import type { Observation } from "../robot/observation.js";
import type { Diagnostic, Report } from "../robot/status.js";
import type { CanDevice, CanFrame } from "./bus.js";
import {
  celsiusToRaw,
  icubId,
  isMotorControlFrame,
  NO_TEMPERATURE,
  rawToCelsius,
  TEMPERATURE_CLASS,
  TEMPERATURE_LENGTH,
  TEMPERATURE_TYPE,
} from "./icub-protocol.js";
import { SENSOR_REPORT_MS, type Sensor } from "./sensor.js";

/** Ten readings. One bad reading is no reason to stop, and a motor heats up slowly. */
const SILENCE_MS = 1000;
/** A warning is given again only after the motor has cooled this far below its limit. */
const WARNING_HYSTERESIS_C = 2;

/** The rest of what passes on a bus with temperature sensors, which is expected and of no use to us. */
export const MOTOR_CONTROL_TRAFFIC: CanDevice = { accept: ({ id }) => isMotorControlFrame(id) };

/** A PT100 or PT1000 on a motor. Limits are compared in the sensor's own counts, and reported in °C. */
export class TemperatureSensor implements Sensor {
  readonly #name: string;
  readonly #config: TemperatureSensorConfig;
  readonly #report: Report;
  readonly #raw: { readonly allClear: number; readonly warning: number; readonly limit: number };
  #lastGood = Number.NaN;
  #failed = false;
  #warned = false;
  #silentMs = Infinity;
  #sinceReportMs = 0;

  constructor(config: TemperatureSensorConfig, jointCount: number, report: Report) {
    const { type, warningC, limitC } = config;
    this.#name = `the motor of ${describeJoint(config.joint, jointCount)}`;
    this.#config = config;
    this.#report = report;
    this.#raw = {
      allClear: celsiusToRaw(type, warningC - WARNING_HYSTERESIS_C),
      warning: celsiusToRaw(type, warningC),
      limit: celsiusToRaw(type, limitC),
    };
  }

  accept({ id, data }: CanFrame): boolean {
    if (id !== icubId(TEMPERATURE_CLASS, this.#config.address, TEMPERATURE_TYPE)) return false;
    if (data.length !== TEMPERATURE_LENGTH) return false;
    const raw = data.readInt16LE(2);
    this.#failed = raw === NO_TEMPERATURE;
    if (this.#failed) return true;

    this.#lastGood = raw;
    this.#silentMs = 0;
    if (raw < this.#raw.allClear) this.#warned = false;
    if (raw > this.#raw.warning && !this.#warned) {
      this.#warned = true;
      this.#say("warn", `${this.#describe()}, above its warning limit of ${this.#config.warningC} °C`);
    }
    return true;
  }

  observe(out: Observation): void {
    out.motorTemperature[this.#config.joint] = this.#celsius;
  }

  tick(periodMs: number): void {
    this.#silentMs += periodMs;
    this.#sinceReportMs += periodMs;
    if (this.#sinceReportMs < SENSOR_REPORT_MS) return;
    this.#sinceReportMs = 0;
    this.#say("state", Number.isNaN(this.#celsius) ? "no reading" : `${this.#celsius.toFixed(1)} °C`);
  }

  findFault(): string | undefined {
    const { bus, address, limitC } = this.#config;
    if (this.#silentMs > SILENCE_MS) {
      const what = this.#failed
        ? "has failed; check its wiring"
        : "is silent; its controller sends temperatures only while an iCub master drives it, so check that, and the wiring";
      return `the temperature sensor on ${this.#name} (${bus}, address ${address}) ${what}`;
    }
    if (this.#lastGood > this.#raw.limit)
      return `${this.#describe()}, above its limit of ${limitC} °C; let it cool`;
    return undefined;
  }

  get #celsius(): number {
    return this.#failed || this.#silentMs > SILENCE_MS
      ? Number.NaN
      : rawToCelsius(this.#config.type, this.#lastGood);
  }

  #describe(): string {
    return `${this.#name} is at ${rawToCelsius(this.#config.type, this.#lastGood).toFixed(1)} °C`;
  }

  #say(level: Diagnostic["level"], message: string): void {
    const { joint, bus, address, warningC, limitC } = this.#config;
    const values = { joint, address, celsius: this.#celsius, warning_c: warningC, limit_c: limitC };
    this.#report({ level, code: "motor_temperature", source: this.#name, bus, message, values });
  }
}
