import type { Measurement } from "../backend/driver.js";
import { copyPose, createPose } from "../robot/pose.js";
import type { Simulator } from "./simulator.js";

// Both as measured on the real system.
const FRAME_INTERVAL_STEPS = 100;
const FRAME_DELAY_STEPS = 90;

/** Delivers the object's pose at the real cameras' rate and delay. Step 0's frame is there from the start. */
export class SimulatedCamera {
  readonly #simulator: Simulator;
  readonly #capturedPose = createPose();
  #capturedAtMs = Number.NaN;
  #step = 0;

  constructor(simulator: Simulator) {
    this.#simulator = simulator;
  }

  reset(): void {
    this.#step = 0;
  }

  advance(): void {
    this.#step++;
  }

  /** Leaves `out.camera` alone until a new frame arrives. */
  observe(out: Measurement): void {
    const sinceCapture = this.#step % FRAME_INTERVAL_STEPS;
    if (sinceCapture === 0) {
      this.#simulator.observeObject?.(this.#capturedPose);
      this.#capturedAtMs = out.timestampMs;
    }
    if (sinceCapture === FRAME_DELAY_STEPS || this.#step === 0) {
      copyPose(this.#capturedPose, out.camera.objectPose);
      out.camera.timestampMs = this.#capturedAtMs;
      out.camera.confidence = this.#simulator.observeObject ? 1 : 0;
    }
  }
}
