/**
 * A stretch, smoothed and thinned out. Angles and torques pass through the same filter, so an equation that is linear
 * in them still holds. Differences are those of the simulators' semi-implicit Euler step.
 */
import type { ContactWatch } from "./contact.js";
import type { Sample } from "./stretches.js";

export const KNOT_S = 0.01;
/** A slower joint may be sticking, and then its friction could be anything up to its dry friction. */
const SLIDING_RAD_S = 0.15;
/** Looking for contacts is slow, so it is done at every second knot. */
const KNOTS_PER_LOOK = 2;

export interface Motion {
  readonly velocityRadS: readonly number[];
  readonly accelerationRadS2: readonly number[];
}

export interface Knot extends Motion {
  /** The index of its sample. */
  readonly at: number;
  readonly positionRad: readonly number[];
  /** From the boards' velocities, where the knot's own is from the angles. */
  readonly reported: Motion;
  /** In the period that begins here. */
  readonly torqueNm: readonly number[];
  readonly torqueRateNmS: readonly number[];
  /** By joint: 1 or -1, or 0 if it is too slow to tell. */
  readonly direction: readonly number[];
  /** By finger. */
  readonly mayTouch: readonly boolean[];
}

export function knotsOf(samples: readonly Sample[], periodS: number, contacts: ContactWatch): Knot[] {
  const spacing = Math.round(KNOT_S / periodS);
  const reach = 2 * spacing;
  const weights = Array.from(
    { length: 2 * reach + 1 },
    (_, i) => cubicSpline((i - reach) / spacing) / spacing,
  );
  const rate = (before: number[], after: number[]): number[] =>
    after.map((value, j) => (value - before[j]) / periodS);

  const knots: Knot[] = [];
  for (let at = reach + 1; at + reach + 1 < samples.length; at += spacing) {
    const smooth = (key: Exclude<keyof Sample, "objectsM">, shift: number): number[] => {
      const sums = samples[at][key].map(() => 0);
      for (let i = 0; i < weights.length; i++) {
        const values = samples[at + shift + i - reach][key];
        for (let j = 0; j < sums.length; j++) sums[j] += weights[i] * values[j];
      }
      return sums;
    };
    const positionRad = smooth("positionRad", 0);
    const velocityRadS = rate(smooth("positionRad", -1), positionRad);
    const reportedRadS = smooth("velocityRadS", 0);
    const torqueNm = smooth("torqueNm", 1);
    knots.push({
      at,
      positionRad,
      velocityRadS,
      accelerationRadS2: rate(velocityRadS, rate(positionRad, smooth("positionRad", 1))),
      reported: {
        velocityRadS: reportedRadS,
        accelerationRadS2: rate(reportedRadS, smooth("velocityRadS", 1)),
      },
      torqueNm,
      torqueRateNmS: rate(smooth("torqueNm", 0), torqueNm),
      direction: reportedRadS.map((speed) => (Math.abs(speed) > SLIDING_RAD_S ? Math.sign(speed) : 0)),
      mayTouch:
        knots.length % KNOTS_PER_LOOK === 0
          ? contacts.mayTouch(positionRad, smooth("tipForce", 0), samples[at].objectsM)
          : knots[knots.length - 1].mayTouch,
    });
  }
  return knots;
}

/** The B-spline on [-2, 2]. Its second derivative has no jump, which would let noise into the acceleration. */
function cubicSpline(x: number): number {
  const cubed = (value: number): number => Math.max(value, 0) ** 3;
  return (cubed(2 - Math.abs(x)) - 4 * cubed(1 - Math.abs(x))) / 6;
}
