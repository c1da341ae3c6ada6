import { Random } from "../../envs/common/random.js";
import type { Measurement } from "../robot/measurement.js";
import { fromRotationVector, multiplyInto } from "../robot/rotation.js";
import type { Randomization } from "./randomization.js";

/** Frames are this far apart, near enough. */
const STEPS_PER_FRAME = 100;

/** One episode's noise on what the agent sees. The safety checks and the position controller see none. */
export class Noise {
  readonly random: Random;
  readonly #settings: Randomization;
  readonly #frameSeed: number;
  /** A tracker's error stays the same for as long as its frame is the newest. */
  #frame = Number.NaN;
  #shiftM: readonly number[] = [];
  #turn: readonly number[] = [];

  constructor(settings: Randomization, random: Random, frameSeed: number) {
    this.random = random;
    this.#settings = settings;
    this.#frameSeed = frameSeed;
  }

  /** `frameStep` is the step at which the camera frame was captured. */
  addTo({ robot, camera }: Measurement, frameStep: number): void {
    const settings = this.#settings;
    this.#perturb(robot.position, settings.position_noise_rad);
    this.#perturb(robot.velocity, settings.velocity_noise_rad_s);
    this.#perturb(robot.torque, settings.torque_noise_nm);
    this.#perturb(robot.tipForce, settings.tip_force_noise);

    if (!settings.object_position_noise_m && !settings.object_orientation_noise_rad) return;
    const frame = Math.round(frameStep / STEPS_PER_FRAME);
    if (frame !== this.#frame) this.#drawFrame(frame);
    const { position, orientation } = camera.objectPose;
    for (let i = 0; i < 3; i++) position[i] += this.#shiftM[i];
    multiplyInto(this.#turn, orientation, orientation);
  }

  #drawFrame(frame: number): void {
    const { object_position_noise_m: positionM, object_orientation_noise_rad: angleRad = 0 } = this.#settings;
    const random = Random.fromSeed(this.#frameSeed + frame);
    this.#frame = frame;
    this.#shiftM = [0, 1, 2].map(() => (positionM ? random.normal(positionM) : 0));
    this.#turn = fromRotationVector(
      random.normal(angleRad),
      random.normal(angleRad),
      random.normal(angleRad),
    );
  }

  #perturb(values: Float64Array, deviation: number | undefined): void {
    if (deviation) for (let i = 0; i < values.length; i++) values[i] += this.random.normal(deviation);
  }
}
