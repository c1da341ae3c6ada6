import type { Measurement } from "../backend/driver.js";
import { createPose } from "../robot/pose.js";
import type { Simulator } from "./simulator.js";

// Both as measured on the real system.
const FRAME_INTERVAL_STEPS = 100;
const FRAME_DELAY_STEPS = 90;

/** A frame is its timestamp, then the object's position and orientation. */
const FRAME_LENGTH = 8;

/** Delivers the object's pose at the real cameras' rate and delay. Step 0's frame is there from the start. */
export class SimulatedCamera {
  readonly #simulator: Simulator;
  readonly #pose = createPose();
  readonly #captured = new Float64Array(FRAME_LENGTH);
  readonly #delivered = new Float64Array(FRAME_LENGTH);
  #delaySteps = FRAME_DELAY_STEPS;
  #step = 0;
  #nowMs = 0;

  constructor(simulator: Simulator) {
    this.#simulator = simulator;
  }

  reset(delaySteps = FRAME_DELAY_STEPS): void {
    this.#delaySteps = delaySteps;
    this.#step = 0;
  }

  advance(): void {
    this.#step++;
  }

  observe({ timestampMs, camera }: Measurement): void {
    const sinceCapture = this.#step % FRAME_INTERVAL_STEPS;
    this.#nowMs = timestampMs;
    if (sinceCapture === 0) {
      this.#simulator.observeObject?.(this.#pose);
      this.#captured[0] = timestampMs;
      this.#captured.set(this.#pose.position, 1);
      this.#captured.set(this.#pose.orientation, 4);
    }
    if (sinceCapture === this.#delaySteps || this.#step === 0) this.#delivered.set(this.#captured);

    const frame = this.#delivered;
    camera.timestampMs = frame[0];
    camera.confidence = this.#simulator.observeObject ? 1 : 0;
    for (let i = 0; i < 3; i++) camera.objectPose.position[i] = frame[1 + i];
    for (let i = 0; i < 4; i++) camera.objectPose.orientation[i] = frame[4 + i];
  }

  /** Timestamps count from now, because the run that `restore` starts is at time 0. */
  save(): number[][] {
    const frames = [this.#captured, this.#delivered].map(([timeMs, ...pose]) => [
      timeMs - this.#nowMs,
      ...pose,
    ]);
    return [[this.#step], ...frames];
  }

  restore([[step], captured, delivered]: readonly number[][]): void {
    this.#step = step;
    this.#captured.set(captured);
    this.#delivered.set(delivered);
  }
}
