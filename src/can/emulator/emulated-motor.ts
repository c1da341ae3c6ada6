import { ENCODER_COUNTS_PER_REV } from "../board-protocol.js";

const ALIGNMENT_MS = 2000;
const AMBIENT_C = 25;
// Plausible for a small drone motor in a plastic shell, not measured: 2.2 A settles near 70 °C in a few minutes.
const WINDING_OHM = 0.45;
const THERMAL_RESISTANCE_K_PER_W = 20;
const HEAT_CAPACITY_J_PER_K = 8;

/** A motor with its encoder. The shaft's angle counts from an index, so every whole revolution is one. */
export class EmulatedMotor {
  // Set by the mechanism.
  shaftRev = 0;
  encoderErrorRev = 0;
  velocityKrpm = 0;
  analog = 0;
  // Set by the firmware.
  currentA = 0;
  // Faults.
  temperatureC = AMBIENT_C;
  neverAligns = false;
  hasIndex = true;

  #powerOnRev = 0;
  #previousRev = 0;
  #alignedForMs = 0;

  get aligned(): boolean {
    return this.#alignedForMs >= ALIGNMENT_MS && !this.neverAligns;
  }

  /** What the encoder has counted since power-on. */
  get positionRev(): number {
    return this.#count(this.shaftRev + this.encoderErrorRev);
  }

  powerOn(): void {
    this.#powerOnRev = this.shaftRev;
    this.#previousRev = this.shaftRev;
    this.#alignedForMs = 0;
  }

  /** Returns the encoder's count at an index passed since the last call, or NaN. */
  advance(periodMs: number, enabled: boolean): number {
    if (enabled) this.#alignedForMs += periodMs;
    const heatW =
      WINDING_OHM * this.currentA ** 2 - (this.temperatureC - AMBIENT_C) / THERMAL_RESISTANCE_K_PER_W;
    this.temperatureC += (heatW * periodMs) / 1000 / HEAT_CAPACITY_J_PER_K;

    const before = Math.floor(this.#previousRev);
    const now = Math.floor(this.shaftRev);
    this.#previousRev = this.shaftRev;
    return before === now || !this.hasIndex ? Number.NaN : this.#count(Math.max(before, now));
  }

  #count(shaftRev: number): number {
    return Math.round((shaftRev - this.#powerOnRev) * ENCODER_COUNTS_PER_REV) / ENCODER_COUNTS_PER_REV;
  }
}
