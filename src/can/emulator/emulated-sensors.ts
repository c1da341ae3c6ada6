import type { ForceTorqueSensorConfig, TemperatureSensorConfig } from "../../robot/config.js";
import { Saturation, WRENCH_CHANNELS } from "../../robot/observation.js";
import type { CanBus, CanFrame } from "../bus.js";
import {
  celsiusToRaw,
  icubId,
  isStrainCommand,
  NO_TEMPERATURE,
  STRAIN_CHANNELS_PER_FRAME,
  STRAIN_CLASS,
  STRAIN_TYPES,
  StrainCommand,
  StrainTxMode,
  strainCommandId,
  TEMPERATURE_CLASS,
  TEMPERATURE_LENGTH,
  TEMPERATURE_TYPE,
  writeStrain,
} from "../icub-protocol.js";
import type { EmulatedMotor } from "./emulated-motor.js";

const TEMPERATURE_PERIOD_MS = 100;
/** A stand-in: a real board's rate is whatever it was last given or has stored. */
const STRAIN_BOOT_PERIOD_MS = 10;

/** A STRAIN board that boots silent, and reports `wrench` once it is told to. */
export class EmulatedStrain {
  /** Forces in N, then torques in N·m. */
  readonly wrench = new Float64Array(WRENCH_CHANNELS);
  readonly #config: ForceTorqueSensorConfig;
  readonly #bus: CanBus;
  readonly #saturated = { id: 0, data: Buffer.alloc(7) };
  readonly #inRange = { id: 0, data: this.#saturated.data.subarray(0, 6) };
  #streaming = false;
  #framePeriodMs = STRAIN_BOOT_PERIOD_MS;
  #sinceFrameMs = 0;

  constructor(config: ForceTorqueSensorConfig, bus: CanBus) {
    this.#config = config;
    this.#bus = bus;
    bus.listen((frame) => this.#receive(frame));
  }

  get streaming(): boolean {
    return this.#streaming;
  }

  powerOn(): void {
    this.#streaming = false;
    this.#framePeriodMs = STRAIN_BOOT_PERIOD_MS;
  }

  advance(periodMs: number): void {
    this.#sinceFrameMs += periodMs;
    if (!this.#streaming || this.#sinceFrameMs < this.#framePeriodMs) return;
    this.#sinceFrameMs = 0;
    const { address, fullScale } = this.#config;
    let frame = this.#inRange;
    for (let channel = 0; channel < WRENCH_CHANNELS; channel++) {
      if (Math.abs(this.wrench[channel]) >= fullScale[channel]) frame = this.#saturated;
    }
    for (let half = 0; half < STRAIN_TYPES.length; half++) {
      let flags = 1;
      for (let i = 0; i < STRAIN_CHANNELS_PER_FRAME; i++) {
        const channel = half * STRAIN_CHANNELS_PER_FRAME + i;
        const share = this.wrench[channel] / fullScale[channel];
        writeStrain(frame.data, i, share);
        if (Math.abs(share) >= 1) flags |= (share > 0 ? Saturation.HIGH : Saturation.LOW) << (2 + 2 * i);
      }
      this.#saturated.data[6] = flags;
      frame.id = icubId(STRAIN_CLASS, address, STRAIN_TYPES[half]);
      this.#bus.send(frame);
    }
  }

  #receive(frame: CanFrame): void {
    if (!isStrainCommand(frame) || frame.id !== strainCommandId(this.#config.address)) return;
    const [command, value] = frame.data;
    if (command === StrainCommand.SET_DATA_RATE_MS) this.#framePeriodMs = value;
    if (command === StrainCommand.SET_TX_MODE) this.#streaming = value === StrainTxMode.CALIBRATED;
  }
}

/** A temperature sensor on an emulated motor, read by a 2FOC controller. */
export class EmulatedThermometer {
  /** A fault: it sends the value that means no reading. */
  failed = false;
  /** The controller sends temperatures only while an iCub master drives it. The master's own frames are left out. */
  hasMaster = true;
  readonly #config: TemperatureSensorConfig;
  readonly #motor: EmulatedMotor;
  readonly #bus: CanBus;
  readonly #frame: { readonly id: number; readonly data: Buffer };
  #sinceFrameMs = 0;

  constructor(config: TemperatureSensorConfig, motor: EmulatedMotor, bus: CanBus) {
    this.#config = config;
    this.#motor = motor;
    this.#bus = bus;
    this.#frame = {
      id: icubId(TEMPERATURE_CLASS, config.address, TEMPERATURE_TYPE),
      data: Buffer.alloc(TEMPERATURE_LENGTH),
    };
  }

  advance(periodMs: number): void {
    this.#sinceFrameMs += periodMs;
    if (!this.hasMaster || this.#sinceFrameMs < TEMPERATURE_PERIOD_MS) return;
    this.#sinceFrameMs = 0;
    const raw = Math.min(Math.round(celsiusToRaw(this.#config.type, this.#motor.temperatureC)), 0x7fff);
    this.#frame.data.writeInt16LE(this.failed ? NO_TEMPERATURE : raw, 2);
    this.#bus.send(this.#frame);
  }
}
