import type { ForceTorqueSensorConfig, RobotConfig } from "../robot/config.js";
import { type Observation, Saturation, WRENCH_CHANNELS } from "../robot/observation.js";
import type { Report } from "../robot/status.js";
import type { CanFrame, Sender } from "./bus.js";
import {
  icubId,
  isStrainReading,
  readSaturation,
  readStrain,
  STRAIN_CHANNELS_PER_FRAME,
  STRAIN_CLASS,
  STRAIN_OTHER_TYPES,
  STRAIN_TYPES,
  StrainCommand,
  StrainTxMode,
  strainCommandId,
} from "./icub-protocol.js";
import { SENSOR_REPORT_MS, type Sensor } from "./sensor.js";
import { strainPeriodMs } from "./wiring.js";

const SILENCE_MS = 100;

/** A STRAIN six-axis force-torque board, which sends its channels in two frames. */
export class StrainSensor implements Sensor {
  readonly #name: string;
  readonly #config: ForceTorqueSensorConfig;
  readonly #offset: number;
  readonly #readingPeriodMs: number;
  readonly #report: Report;
  readonly #wrench = new Float64Array(WRENCH_CHANNELS).fill(Number.NaN);
  readonly #saturation = new Uint8Array(WRENCH_CHANNELS);
  /** For each of the two frames: whether it said that some channel is saturated, and the time since it was good. */
  readonly #flagged = [false, false];
  readonly #silentMs = Float64Array.of(Infinity, Infinity);
  // Counted between reports.
  readonly #low = new Uint32Array(WRENCH_CHANNELS);
  readonly #high = new Uint32Array(WRENCH_CHANNELS);
  #unplaced = 0;
  #errors = 0;
  #sinceReportMs = 0;

  /** @param index Its place among the robot's force-torque sensors. */
  constructor(robot: RobotConfig, index: number, report: Report) {
    const config = robot.sensors.forceTorque[index];
    this.#name = `force-torque sensor ${index} (${config.bus}, address ${config.address})`;
    this.#config = config;
    this.#offset = index * WRENCH_CHANNELS;
    this.#readingPeriodMs = strainPeriodMs(robot, config.bus);
    this.#report = report;
  }

  start(bus: Sender): void {
    this.#send(bus, StrainCommand.SET_DATA_RATE_MS, this.#readingPeriodMs);
    this.#send(bus, StrainCommand.SET_TX_MODE, StrainTxMode.CALIBRATED);
  }

  stop(bus: Sender): void {
    this.#send(bus, StrainCommand.SET_TX_MODE, StrainTxMode.SILENT);
  }

  accept({ id, data }: CanFrame): boolean {
    const type = id & 0xf;
    if (id !== icubId(STRAIN_CLASS, this.#config.address, type)) return false;
    const half = type - STRAIN_TYPES[0];
    if (half !== 0 && half !== 1) return STRAIN_OTHER_TYPES.includes(type);

    const good = isStrainReading(data);
    if (good) this.#silentMs[half] = 0;
    else this.#errors++;
    this.#flagged[half] = good && data.length > 6;
    for (let i = 0; i < STRAIN_CHANNELS_PER_FRAME; i++) {
      const channel = half * STRAIN_CHANNELS_PER_FRAME + i;
      const saturation = good ? readSaturation(data, i) : Saturation.NONE;
      this.#wrench[channel] = good ? readStrain(data, i) * this.#config.fullScale[channel] : Number.NaN;
      this.#saturation[channel] = saturation;
      if (saturation === Saturation.LOW) this.#low[channel]++;
      if (saturation === Saturation.HIGH) this.#high[channel]++;
    }
    if (half === 1 && this.#channelUnknown) this.#unplaced++;
    return true;
  }

  observe(out: Observation): void {
    const unknown = this.#channelUnknown;
    for (let channel = 0; channel < WRENCH_CHANNELS; channel++) {
      out.wrench[this.#offset + channel] = this.#silent ? Number.NaN : this.#wrench[channel];
      out.wrenchSaturation[this.#offset + channel] = unknown ? Saturation.UNKNOWN : this.#saturation[channel];
    }
  }

  tick(periodMs: number): void {
    this.#silentMs[0] += periodMs;
    this.#silentMs[1] += periodMs;
    this.#sinceReportMs += periodMs;
    if (this.#sinceReportMs < SENSOR_REPORT_MS) return;
    this.#sinceReportMs = 0;
    this.#reportCounts();
  }

  findFault(): string | undefined {
    if (!this.#silent) return undefined;
    return `${this.#name} has given no reading for over ${SILENCE_MS} ms; check its power, cable and address`;
  }

  get #silent(): boolean {
    return Math.max(this.#silentMs[0], this.#silentMs[1]) > SILENCE_MS;
  }

  /** Old firmware says that something is saturated, but not what. New firmware names it in one of the two frames. */
  get #channelUnknown(): boolean {
    return this.#flagged[0] && this.#flagged[1] && !this.#saturation.some(Boolean);
  }

  #send(bus: Sender, command: number, value: number): void {
    bus.send({ id: strainCommandId(this.#config.address), data: Buffer.of(command, value) });
  }

  #reportCounts(): void {
    const { bus, address } = this.#config;
    const source = this.#name;
    const warn = (code: string, what: string, values: Record<string, number>): void =>
      this.#report({
        level: "warn",
        code,
        source,
        bus,
        message: `${source}: ${what} in 1 s`,
        values: { address, ...values },
      });

    let saturated = this.#unplaced;
    for (let channel = 0; channel < WRENCH_CHANNELS; channel++) {
      const [high, low] = [this.#high[channel], this.#low[channel]];
      saturated += high + low;
      if (high + low > 0)
        warn("saturation", `channel ${channel} saturated ${high} times high and ${low} low`, {
          channel,
          high,
          low,
        });
    }
    const [samples, frames] = [this.#unplaced, this.#errors];
    if (samples > 0) warn("saturation", `an unnamed channel saturated ${samples} times`, { samples });
    if (frames > 0) warn("sensor_error", `${frames} frames reported an error`, { frames });
    const message = this.#silent ? "no reading" : saturated > 0 ? "saturated" : "in range";
    this.#report({
      level: "state",
      code: "force_torque",
      source,
      bus,
      message,
      values: { address, saturated },
    });

    this.#high.fill(0);
    this.#low.fill(0);
    this.#unplaced = 0;
    this.#errors = 0;
  }
}
