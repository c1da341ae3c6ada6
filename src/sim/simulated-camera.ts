import type { DriverTraits } from "../backend/driver.js";
import type { RobotConfig } from "../robot/config.js";
import type { Measurement } from "../robot/measurement.js";
import { OBJECT_LISTS } from "../robot/objects.js";
import { createObservation, type Observation, ROBOT_JOINTS } from "../robot/observation.js";
import { createPose } from "../robot/pose.js";
import { hasArena } from "../robot/scene.js";
import { snapshotLength } from "../robot/snapshot.js";
import { type CameraTiming, FrameQueue } from "./frame-queue.js";
import type { Simulator } from "./simulator.js";

/** Points the cameras at a simulator. */
export class SimulatedCamera {
  readonly traits: Pick<DriverTraits, "tracksObject" | "scene">;
  readonly #simulator: Simulator;
  readonly #pose = createPose();
  /** What the joints really do, which their sensors may not tell. */
  readonly #truth: Observation = createObservation(ROBOT_JOINTS);
  readonly #frames: FrameQueue;
  #step = 0;
  #nowMs = 0;

  constructor(simulator: Simulator, config: RobotConfig) {
    const object = simulator.observeObject ? "cube" : simulator.observeDice ? "dice" : "none";
    const scene = hasArena(config) ? object : undefined;
    this.traits = { tracksObject: scene === "cube", scene };
    this.#simulator = simulator;
    this.#frames = new FrameQueue(snapshotLength(OBJECT_LISTS[object]));
  }

  reset(timing: CameraTiming = {}): void {
    this.#frames.reset(timing);
    this.#step = 0;
  }

  advance(): void {
    this.#step++;
  }

  observe({ timestampMs, camera, objectPoses }: Measurement): void {
    if (!this.traits.scene) return;
    this.#nowMs = timestampMs;
    this.#observeObjects(objectPoses);
    if (this.#frames.capturesAt(this.#step)) {
      this.#simulator.observe(this.#truth);
      this.#frames.capture(this.#step, timestampMs, this.#truth.position, objectPoses);
    }
    this.#frames.show(this.#step, camera);
  }

  save(): number[][] {
    return [[this.#step], ...this.#frames.save(this.#step, this.#nowMs)];
  }

  /** The run that follows starts at time 0. */
  restore([[step], ...frames]: readonly number[][]): void {
    this.#step = step;
    this.#frames.restore(step, 0, frames);
  }

  #observeObjects(out: Float64Array): void {
    if (this.#simulator.observeObject) {
      this.#simulator.observeObject(this.#pose);
      for (let i = 0; i < 3; i++) out[i] = this.#pose.position[i];
      for (let i = 0; i < 4; i++) out[3 + i] = this.#pose.orientation[i];
    } else this.#simulator.observeDice?.(out);
  }
}
