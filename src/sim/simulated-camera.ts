import type { DriverTraits } from "../backend/driver.js";
import type { Measurement } from "../robot/measurement.js";
import { createObservation, type Observation } from "../robot/observation.js";
import { createPose } from "../robot/pose.js";
import { SCENE_JOINTS, sceneLength } from "../robot/scene.js";
import type { Simulator } from "./simulator.js";

// Both as measured on the real system.
const FRAME_INTERVAL_STEPS = 100;
const FRAME_DELAY_STEPS = 90;

interface Frame {
  timestampMs: number;
  readonly scene: Float64Array;
}

/** Delivers the scene at the real cameras' rate and delay. Step 0's frame is there from the start. */
export class SimulatedCamera {
  readonly traits: Pick<DriverTraits, "tracksObject" | "scene">;
  readonly #simulator: Simulator;
  readonly #pose = createPose();
  /** What the joints really do, which their sensors may not tell. */
  readonly #truth: Observation = createObservation(SCENE_JOINTS);
  readonly #captured: Frame;
  readonly #delivered: Frame;
  #delaySteps = FRAME_DELAY_STEPS;
  #step = 0;
  #nowMs = 0;

  /** Only the whole robot stands in an arena with cameras. */
  constructor(simulator: Simulator, jointCount: number) {
    const object = simulator.observeObject ? "cube" : simulator.observeDice ? "dice" : "none";
    const scene = jointCount === SCENE_JOINTS ? object : undefined;
    this.traits = { tracksObject: scene === "cube", scene };
    this.#simulator = simulator;
    this.#captured = { timestampMs: 0, scene: new Float64Array(sceneLength(object)) };
    this.#delivered = structuredClone(this.#captured);
  }

  reset(delaySteps = FRAME_DELAY_STEPS): void {
    this.#delaySteps = delaySteps;
    this.#step = 0;
  }

  advance(): void {
    this.#step++;
  }

  observe({ timestampMs, camera, objectPoses }: Measurement): void {
    if (!this.traits.scene) return;
    const sinceCapture = this.#step % FRAME_INTERVAL_STEPS;
    const captured = this.#captured;
    const delivered = this.#delivered;
    this.#nowMs = timestampMs;
    this.#observeObjects(objectPoses);
    if (sinceCapture === 0) {
      this.#simulator.observe(this.#truth);
      captured.timestampMs = timestampMs;
      captured.scene.set(this.#truth.position);
      captured.scene.set(objectPoses, SCENE_JOINTS);
    }
    if (sinceCapture === this.#delaySteps || this.#step === 0) {
      delivered.timestampMs = captured.timestampMs;
      delivered.scene.set(captured.scene);
    }

    camera.timestampMs = delivered.timestampMs;
    camera.scene.set(delivered.scene);
    if (!this.traits.tracksObject) return;
    camera.confidence = 1;
    for (let i = 0; i < 3; i++) camera.objectPose.position[i] = delivered.scene[SCENE_JOINTS + i];
    for (let i = 0; i < 4; i++) camera.objectPose.orientation[i] = delivered.scene[SCENE_JOINTS + 3 + i];
  }

  /** Timestamps count from now, because the run that `restore` starts is at time 0. */
  save(): number[][] {
    const frames = [this.#captured, this.#delivered];
    return [[this.#step], ...frames.map(({ timestampMs, scene }) => [timestampMs - this.#nowMs, ...scene])];
  }

  restore([[step], ...saved]: readonly number[][]): void {
    this.#step = step;
    for (const [i, frame] of [this.#captured, this.#delivered].entries()) {
      frame.timestampMs = saved[i][0];
      frame.scene.set(saved[i].slice(1));
    }
  }

  #observeObjects(out: Float64Array): void {
    if (this.#simulator.observeObject) {
      this.#simulator.observeObject(this.#pose);
      for (let i = 0; i < 3; i++) out[i] = this.#pose.position[i];
      for (let i = 0; i < 4; i++) out[3 + i] = this.#pose.orientation[i];
    } else this.#simulator.observeDice?.(out);
  }
}
