import { RunEndedError } from "../common/errors.js";
import { tipPositions } from "../robot/kinematics.js";
import type { RobotModel } from "../robot/models/model.js";

/** A free tip can fall twice this far behind its target too, but it keeps moving. */
const LAG_M = 0.02;
/** A tip that lags, and gets less far than this in this time, is blocked. That is a fifth of a sweep's speed. */
const HEADWAY = { m: 0.0075, ms: 150 };

export interface JointSample {
  readonly timestampMs: number;
  readonly targetsRad: ArrayLike<number>;
  readonly anglesRad: ArrayLike<number>;
}

/** Notices a finger that does not follow its position targets. */
export class BlockWatch {
  readonly #robot: RobotModel;
  /** For each finger that lags, where and when it last made headway. */
  readonly #lagging = new Map<number, { readonly tipM: readonly number[]; readonly timestampMs: number }>();

  constructor(robot: RobotModel) {
    this.#robot = robot;
  }

  /** Throws if a finger is blocked. Give it a step every few hundredths of a second. */
  check({ timestampMs, targetsRad, anglesRad }: JointSample): void {
    const targetsM = this.#tipsAt(targetsRad);
    for (const [finger, tipM] of this.#tipsAt(anglesRad).entries()) {
      const since = this.#lagging.get(finger);
      const lagM = distanceM(tipM, targetsM[finger]);
      if (!(lagM > LAG_M)) this.#lagging.delete(finger);
      else if (!since || distanceM(tipM, since.tipM) > HEADWAY.m)
        this.#lagging.set(finger, { tipM, timestampMs });
      else if (timestampMs - since.timestampMs >= HEADWAY.ms) throw blocked(finger, tipM, lagM);
    }
  }

  #tipsAt(jointsRad: ArrayLike<number>): number[][] {
    const tipsM = new Float64Array(jointsRad.length);
    tipPositions(this.#robot, jointsRad, tipsM);
    return Array.from({ length: tipsM.length / 3 }, (_, finger) => [
      ...tipsM.subarray(3 * finger, 3 * finger + 3),
    ]);
  }
}

const distanceM = (a: readonly number[], b: readonly number[]): number =>
  Math.hypot(...a.map((m, axis) => m - b[axis]));

function blocked(finger: number, tipM: readonly number[], lagM: number): RunEndedError {
  const place = tipM.map((m) => m.toFixed(3)).join(", ");
  return new RunEndedError(
    `recenter stopped: finger${120 * finger} is blocked with its tip at (${place}) m, ${lagM.toFixed(3)} m from its target; remove what is in its way`,
  );
}
