import type { CameraFrame } from "../robot/measurement.js";
import { POSE_LENGTH, SCENE_JOINTS } from "../robot/scene.js";

// Both as measured on the real system.
const FRAME_INTERVAL_STEPS = 100;
const FRAME_DELAY_STEPS = 90;
/** The frame on show, and those on their way. */
const KEPT_FRAMES = 2;

/** Frames between their capture and their arrival, at the real cameras' rate and delay. Step 0's is there at once. */
export class FrameQueue {
  /** For each frame, its timestamp and its scene. */
  readonly #frames: Float64Array;
  readonly #width: number;
  #delaySteps = FRAME_DELAY_STEPS;

  constructor(sceneLength: number) {
    this.#width = 1 + sceneLength;
    this.#frames = new Float64Array(KEPT_FRAMES * this.#width);
  }

  reset(delaySteps = FRAME_DELAY_STEPS): void {
    this.#delaySteps = delaySteps;
  }

  capturesAt(step: number): boolean {
    return step % FRAME_INTERVAL_STEPS === 0;
  }

  /** From `step` to the capture after it. */
  stepsToCapture(step: number): number {
    return FRAME_INTERVAL_STEPS - (step % FRAME_INTERVAL_STEPS);
  }

  capture(step: number, timestampMs: number, jointsRad: Float64Array, objectPoses: Float64Array): void {
    const at = this.#placeOf(this.#newestAt(step));
    this.#frames[at] = timestampMs;
    this.#frames.set(jointsRad, at + 1);
    this.#frames.set(objectPoses, at + 1 + SCENE_JOINTS);
  }

  /** Writes the newest frame that has arrived. One of a scene with a single object carries its pose. */
  show(step: number, out: CameraFrame, withScene: boolean): void {
    const frames = this.#frames;
    const { scene, objectPose } = out;
    const at = this.#placeOf(this.#newestAt(Math.max(0, step - this.#delaySteps)));
    out.timestampMs = frames[at];
    if (withScene) for (let i = 0; i < scene.length; i++) scene[i] = frames[at + 1 + i];
    if (scene.length !== SCENE_JOINTS + POSE_LENGTH) return;
    out.confidence = 1;
    for (let i = 0; i < 3; i++) objectPose.position[i] = frames[at + 1 + SCENE_JOINTS + i];
    for (let i = 0; i < 4; i++) objectPose.orientation[i] = frames[at + 4 + SCENE_JOINTS + i];
  }

  /** The newest first, with timestamps that count from `nowMs`. */
  save(step: number, nowMs: number): number[][] {
    const newest = this.#newestAt(step);
    return Array.from({ length: Math.min(KEPT_FRAMES, newest + 1) }, (_, age) => {
      const at = this.#placeOf(newest - age);
      return [this.#frames[at] - nowMs, ...this.#frames.subarray(at + 1, at + this.#width)];
    });
  }

  restore(step: number, nowMs: number, saved: readonly number[][]): void {
    const newest = this.#newestAt(step);
    for (const [age, [timestampMs, ...scene]] of saved.slice(0, newest + 1).entries()) {
      this.#frames.set([nowMs + timestampMs, ...scene], this.#placeOf(newest - age));
    }
  }

  /** Frames count from 0. */
  #newestAt(step: number): number {
    return Math.floor(step / FRAME_INTERVAL_STEPS);
  }

  #placeOf(frame: number): number {
    return (frame % KEPT_FRAMES) * this.#width;
  }
}
