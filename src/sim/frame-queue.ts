import type { CameraFrame } from "../robot/measurement.js";
import { POSE_LENGTH, SCENE_JOINTS } from "../robot/scene.js";
import type { WorldStart } from "../robot/world-start.js";

// Both as measured on the real system.
const FRAME_INTERVAL_STEPS = 100;
const FRAME_DELAY_STEPS = 90;
export const MAX_FRAME_DELAY_STEPS = 199;
/** The frame on show, and those on their way. */
const KEPT_FRAMES = 3;

export type CameraTiming = Pick<WorldStart, "cameraDelaySteps" | "cameraJitter">;

const phaseOf = ({ cameraJitter }: CameraTiming): number => (cameraJitter?.seed ?? 0) % FRAME_INTERVAL_STEPS;

/** Counts from 0. A realtime robot's `captureStep` may be a few steps off. */
export function frameNumber(captureStep: number, timing: CameraTiming): number {
  return Math.abs(captureStep) < 0.5 ? 0 : Math.round((captureStep + phaseOf(timing)) / FRAME_INTERVAL_STEPS);
}

/** Frames between their capture and their arrival, at the real cameras' rate and delay. Step 0's is there at once. */
export class FrameQueue {
  /** For each frame, its timestamp and its scene. */
  readonly #frames: Float64Array;
  readonly #width: number;
  /** The step at which each kept frame arrives. */
  readonly #arrivals = Array<number>(KEPT_FRAMES).fill(0);
  #timing: CameraTiming = {};
  /** How many steps early every capture but the first is. */
  #phase = 0;

  constructor(sceneLength: number) {
    this.#width = 1 + sceneLength;
    this.#frames = new Float64Array(KEPT_FRAMES * this.#width);
  }

  reset(timing: CameraTiming): void {
    this.#timing = timing;
    this.#phase = phaseOf(timing);
  }

  capturesAt(step: number): boolean {
    return step === 0 || (step + this.#phase) % FRAME_INTERVAL_STEPS === 0;
  }

  /** From `step` to the capture after it. */
  stepsToCapture(step: number): number {
    return FRAME_INTERVAL_STEPS - ((step + this.#phase) % FRAME_INTERVAL_STEPS);
  }

  capture(step: number, timestampMs: number, jointsRad: Float64Array, objectPoses: Float64Array): void {
    const at = this.#admit(this.#newestAt(step));
    this.#frames[at] = timestampMs;
    this.#frames.set(jointsRad, at + 1);
    this.#frames.set(objectPoses, at + 1 + SCENE_JOINTS);
  }

  /** Writes the newest frame that has arrived. One of a scene with a single object carries its pose. */
  show(step: number, out: CameraFrame): void {
    const frames = this.#frames;
    const { scene, objectPose } = out;
    let frame = this.#newestAt(step);
    while (frame > 0 && this.#arrivals[frame % KEPT_FRAMES] > step) frame--;
    const at = this.#placeOf(frame);
    out.timestampMs = frames[at];
    for (let i = 0; i < scene.length; i++) scene[i] = frames[at + 1 + i];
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
      this.#frames.set([nowMs + timestampMs, ...scene], this.#admit(newest - age));
    }
  }

  /** Frames count from 0. */
  #newestAt(step: number): number {
    return Math.floor((step + this.#phase) / FRAME_INTERVAL_STEPS);
  }

  /** Notes when a frame arrives, and returns its place. */
  #admit(frame: number): number {
    const { cameraDelaySteps = FRAME_DELAY_STEPS, cameraJitter: jitter } = this.#timing;
    const lateSteps = jitter ? Math.round(-jitter.meanSteps * Math.log(hashed(jitter.seed + frame))) : 0;
    const delaySteps = Math.min(cameraDelaySteps + lateSteps, MAX_FRAME_DELAY_STEPS);
    this.#arrivals[frame % KEPT_FRAMES] = frame * FRAME_INTERVAL_STEPS - this.#phase + delaySteps;
    return this.#placeOf(frame);
  }

  #placeOf(frame: number): number {
    return (frame % KEPT_FRAMES) * this.#width;
  }
}

/** Uniform between 0 and 1, by MurmurHash3's finalizer. It keeps no state, so there is none to save. */
function hashed(key: number): number {
  let bits = Math.imul(key ^ (key >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (((bits ^ (bits >>> 16)) >>> 0) + 0.5) / 2 ** 32;
}
