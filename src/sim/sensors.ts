/** The errors in what an agent sees. The safety checks and the position controller see none of them. */

import { exp } from "../compute/elementary.js";
import type { Fields } from "../compute/fields.js";
import { Noise } from "../compute/noise.js";
import { compose, rotationBy } from "../compute/quaternion.js";
import { abs, add, and, clamp, less, mul, not, type Real, select, sub } from "../compute/real.js";
import { type Cell, getAll, setAll, when } from "../compute/statements.js";
import { dot, plus, scale, UP, type Vector } from "../compute/vector.js";
import { type Word, wordDifference, wordToReal } from "../compute/word.js";
import { type Cells, type Reading, readingIn } from "../robot/cells.js";
import { MOTION_LENGTH, velocitiesBetween } from "../robot/motion.js";
import { TIP_READING_AT_REST } from "../robot/observation.js";
import { parameterReader, type ReadParameter } from "../robot/parameter-cells.js";
import type { ParameterName } from "../robot/parameters.js";
import type { Seen } from "../robot/seen.js";
import { POSE_LENGTH } from "../robot/snapshot.js";

/** The real robots' filter multiplies the confidence by this for each frame in which it keeps an old pose. */
const FADING = 0.9;
/** A realtime robot's clock may date one frame a few steps differently from step to step. */
const LEAST_FRAME_GAP_STEPS = 10;
const AXES = [0, 1, 2];

const NOISY = {
  position: "position_noise_rad",
  velocity: "velocity_noise_rad_s",
  torque: "torque_noise_nm",
  tipForce: "tip_force_noise",
} as const;
/** Keeps the tracker's random numbers apart from those of the sensors above. */
const TRACKER = Object.keys(NOISY).length;

export class Sensors {
  readonly measured: Reading;
  /** It stays between steps, and so is also what the agent last saw. */
  readonly seen: Reading;
  /** The tracker's last good frame. Its confidence is negative if there has been none. */
  readonly found: { readonly frameNumber: Cell; readonly confidence: Cell; readonly step: Cell };
  /** The objects', as in a `Motion`, from the last two good frames. */
  readonly velocities: Cells;
  readonly #parameter: ReadParameter;

  constructor(fields: Fields, objects: number) {
    this.measured = readingIn(fields, "measured", objects);
    this.seen = readingIn(fields, "seen", objects);
    this.found = {
      frameNumber: fields.word("foundFrame"),
      confidence: fields.cell("foundConfidence"),
      step: fields.cell("foundStep"),
    };
    this.velocities = fields.cells("seenVelocities", MOTION_LENGTH * objects);
    this.#parameter = parameterReader(fields);
  }

  /** Recorded. The noise follows from the episode's seed and the time, so it has no state. */
  sense(timeIndex: Word, periodS: number): Seen {
    const [{ measured, seen }, parameter] = [this, this.#parameter];
    for (const [purpose, [sensor, name]] of Object.entries(NOISY).entries()) {
      const [cells, deviation] = [seen[sensor as keyof typeof NOISY], parameter(name)];
      const values = getAll(measured[sensor as keyof typeof NOISY]);
      setAll(cells, sensor === "tipForce" ? values.map((value, f) => this.#miscalibrated(value, f)) : values);
      when(less(0, deviation), () => {
        const noise = new Noise(parameter("noise_seed"), purpose, timeIndex);
        for (const cell of cells) cell.add(mul(deviation, noise.normal()));
      });
    }
    const [before, wasFound] = [getAll(seen.poses), not(less(this.found.confidence.get(), 0))];
    const step = sub(wordToReal(timeIndex), measured.frameAgeSteps.get());
    const earlierStep = this.found.step.get();
    this.#track(step);
    const passedSteps = sub(this.found.step.get(), earlierStep);
    when(and(wasFound, less(LEAST_FRAME_GAP_STEPS, passedSteps)), () => {
      setAll(this.velocities, velocitiesBetween(before, getAll(seen.poses), mul(passedSteps, periodS)));
    });
    return {
      position: getAll(seen.position),
      velocity: getAll(seen.velocity),
      torque: getAll(seen.torque),
      tipForce: getAll(seen.tipForce),
      objects: perObject(seen.poses).map((pose) => ({
        position: getAll(pose.position),
        orientation: getAll(pose.orientation),
      })),
      objectVelocities: getAll(this.velocities),
      confidence: seen.confidence.get(),
      delayS: mul(seen.frameAgeSteps.get(), periodS),
    };
  }

  #miscalibrated(reading: Real, finger: number): Real {
    const [offset, gain] = [
      this.#parameter("tip_force_offset", finger),
      this.#parameter("tip_force_gain", finger),
    ];
    // Written so that a sound sensor's reading keeps its bits.
    const error = add(sub(offset, TIP_READING_AT_REST), mul(sub(gain, 1), sub(reading, TIP_READING_AT_REST)));
    return clamp(add(reading, error), 0, 1);
  }

  /** A tracker's error stays the same for as long as its frame is the newest. */
  #track(capturedStep: Real): void {
    const [{ measured, seen, found }, parameter] = [this, this.#parameter];
    const frame = measured.frameNumber.get();
    const noise = new Noise(parameter("noise_seed"), TRACKER, frame);
    const isLost = and(
      not(less(parameter("tracker_dropout"), noise.uniform())),
      not(less(found.confidence.get(), 0)),
    );
    when(isLost, () => {
      const fading = exp(mul(Math.log(FADING), abs(wordDifference(frame, found.frameNumber.get()))));
      seen.confidence.set(mul(found.confidence.get(), fading));
    });
    when(not(isLost), () => {
      const [least, most] = [parameter("tracker_confidence", 0), parameter("tracker_confidence", 1)];
      const confidence = mul(measured.confidence.get(), add(least, mul(sub(most, least), noise.uniform())));
      setAll(
        [seen.confidence, found.confidence, found.frameNumber, found.step],
        [confidence, confidence, frame, capturedStep],
      );

      const bias = (name: ParameterName): Vector => AXES.map((i) => parameter(name, i));
      const jitter = (name: ParameterName): Vector => AXES.map(() => mul(parameter(name), noise.normal()));
      const shift = plus(bias("object_position_bias_m"), scale(UP, parameter("object_height_bias_m")));
      const tilt = rotationBy(bias("object_orientation_bias_rad"));
      for (const [i, shown] of perObject(seen.poses).entries()) {
        const { position, orientation } = perObject(measured.poses)[i];
        setAll(shown.position, plus(getAll(position), plus(shift, jitter("object_position_noise_m"))));
        const turned = compose(
          compose(rotationBy(jitter("object_orientation_noise_rad")), tilt),
          getAll(orientation),
        );
        // A quaternion and its negative are the same rotation, and a policy should not see one jump to the other.
        setAll(
          shown.orientation,
          scale(turned, select(less(dot(turned, getAll(shown.orientation)), 0), -1, 1)),
        );
      }
    });
  }
}

export const perObject = (poses: Cells): { position: Cells; orientation: Cells }[] =>
  Array.from({ length: poses.length / POSE_LENGTH }, (_, i) => ({
    position: poses.slice(POSE_LENGTH * i, POSE_LENGTH * i + 3),
    orientation: poses.slice(POSE_LENGTH * i + 3, POSE_LENGTH * (i + 1)),
  }));
