import { Random } from "../compute/random.js";
import type { CameraFrame, Measurement } from "../robot/measurement.js";
import { TIP_READING_AT_REST } from "../robot/observation.js";
import { fromRotationVector, multiply, multiplyInto } from "../robot/rotation.js";
import { clamp } from "../robot/safety.js";
import type { Randomization } from "./spec/randomization.js";

/** The real robots' filter multiplies the confidence by this for each frame in which it keeps an old pose. */
const FADING = 0.9;

/** The faults of one episode's sensors, which stay as they were drawn. Plain data. */
export interface SensorFaults {
  readonly tips?: readonly { readonly offset: number; readonly gain: number }[];
  readonly positionBiasM?: readonly number[];
  /** A quaternion. */
  readonly orientationBias?: readonly number[];
  /** The tracker's last good frame: its number and confidence, then its position and orientation. */
  readonly lastFound?: number[];
}

export function drawSensorFaults(settings: Randomization, random: Random): SensorFaults | undefined {
  const { tip_force_offset: offsets, tip_force_gain: gains, object_height_bias_m: heights } = settings;
  const {
    object_position_bias_m: biasM,
    object_orientation_bias_rad: biasRad,
    tracker_dropout: dropout,
  } = settings;
  const tip = (): { offset: number; gain: number } => ({
    offset: offsets ? random.uniform(...offsets) : TIP_READING_AT_REST,
    gain: gains ? Math.exp(random.uniform(Math.log(gains[0]), Math.log(gains[1]))) : 1,
  });
  if (!(offsets || gains || heights || biasM || biasRad || dropout)) return undefined;
  return {
    tips: (offsets ?? gains) && [tip(), tip(), tip()],
    positionBiasM: [0, 0, heights ? random.uniform(...heights) : 0].map(
      (mean) => mean + random.normal(biasM ?? 0),
    ),
    orientationBias: randomTurn(random, biasRad),
    lastFound: dropout ? [] : undefined,
  };
}

const randomTurn = (random: Random, deviationRad = 0): number[] =>
  fromRotationVector(random.normal(deviationRad), random.normal(deviationRad), random.normal(deviationRad));

/** One episode's errors in what the agent sees. The safety checks and the position controller see none of them. */
export class Noise {
  readonly random: Random;
  readonly #settings: Randomization;
  readonly #frameSeed: number;
  readonly #faults: SensorFaults | undefined;
  readonly #tracksBadly: boolean;
  /** A tracker's error stays the same for as long as its frame is the newest. */
  #frame = Number.NaN;
  #shiftM: readonly number[] = [];
  #turn: readonly number[] = [];
  #confidence = 1;
  #lost = false;

  constructor(settings: Randomization, random: Random, frameSeed: number, faults: SensorFaults | undefined) {
    const {
      object_position_noise_m: noiseM,
      object_orientation_noise_rad: noiseRad,
      tracker_confidence,
    } = settings;
    this.random = random;
    this.#settings = settings;
    this.#frameSeed = frameSeed;
    this.#faults = faults;
    this.#tracksBadly = Boolean(noiseM || noiseRad || tracker_confidence || faults);
  }

  addTo({ robot, camera }: Measurement, frame: number): void {
    const settings = this.#settings;
    const tips = this.#faults?.tips;
    for (let f = 0; tips && f < tips.length; f++) {
      robot.tipForce[f] = clamp(
        tips[f].offset + tips[f].gain * (robot.tipForce[f] - TIP_READING_AT_REST),
        0,
        1,
      );
    }
    this.#perturb(robot.position, settings.position_noise_rad);
    this.#perturb(robot.velocity, settings.velocity_noise_rad_s);
    this.#perturb(robot.torque, settings.torque_noise_nm);
    this.#perturb(robot.tipForce, settings.tip_force_noise);
    if (this.#tracksBadly) this.#track(camera, frame);
  }

  #track(camera: CameraFrame, frame: number): void {
    const { position, orientation } = camera.objectPose;
    const last = this.#faults?.lastFound;
    if (frame !== this.#frame) this.#drawFrame(frame);
    if (this.#lost && last?.length) {
      camera.confidence = last[1] * FADING ** (frame - last[0]);
      for (let i = 0; i < 3; i++) position[i] = last[2 + i];
      for (let i = 0; i < 4; i++) orientation[i] = last[5 + i];
      return;
    }
    camera.confidence *= this.#confidence;
    for (let i = 0; i < 3; i++) position[i] += this.#shiftM[i];
    multiplyInto(this.#turn, orientation, orientation);
    if (last && last[0] !== frame)
      last.splice(0, Infinity, frame, camera.confidence, ...position, ...orientation);
  }

  #drawFrame(frame: number): void {
    const {
      object_position_noise_m: noiseM,
      tracker_confidence: confidences,
      tracker_dropout: dropout = 0,
    } = this.#settings;
    const { positionBiasM = [0, 0, 0], orientationBias } = this.#faults ?? {};
    const random = Random.fromSeed(this.#frameSeed + frame);
    this.#frame = frame;
    this.#shiftM = positionBiasM.map((biasM) => biasM + (noiseM ? random.normal(noiseM) : 0));
    const turn = randomTurn(random, this.#settings.object_orientation_noise_rad);
    this.#turn = orientationBias ? multiply(turn, orientationBias) : turn;
    this.#confidence = confidences ? random.uniform(...confidences) : 1;
    this.#lost = random.uniform() < dropout;
  }

  #perturb(values: Float64Array, deviation: number | undefined): void {
    if (deviation) for (let i = 0; i < values.length; i++) values[i] += this.random.normal(deviation);
  }
}
