/**
 * The motion that `fit` learns most from. Each joint sweeps to and fro at changing speeds, which tells dry friction from
 * damping. A ripple on the speed shows inertia, and never turns the joint round, where friction is hard to model.
 */
import type { ModelName } from "../robot/config.js";

export interface Sweep {
  readonly lowRad: number;
  readonly highRad: number;
  readonly slowRadS: number;
  readonly fastRadS: number;
}

/**
 * For the upper, middle and lower joint. Whatever angles the nine joints have within these ranges, the fingers are clear of
 * each other, of the barrier and of a cube anywhere on the table. So safety does not depend on their keeping time.
 */
export const SWEEPS: Readonly<Record<ModelName, readonly Sweep[]>> = {
  pro: [
    { lowRad: -0.15, highRad: 0.2, slowRadS: 0.45, fastRadS: 0.9 },
    { lowRad: 0.55, highRad: 0.95, slowRadS: 0.45, fastRadS: 1 },
    { lowRad: -2.5, highRad: -2.05, slowRadS: 0.7, fastRadS: 2 },
  ],
  edu: [
    { lowRad: 0, highRad: 0.35, slowRadS: 0.45, fastRadS: 0.9 },
    { lowRad: 0.8, highRad: 1.2, slowRadS: 0.45, fastRadS: 1 },
    { lowRad: -2.6, highRad: -2.15, slowRadS: 0.7, fastRadS: 2 },
  ],
};

/** As a share of a sweep's speed. The position controller makes it about half as large again. */
const RIPPLE = 0.35;
const RIPPLE_HZ = { low: 3, high: 6 };
/** The time over which a sweep gains or loses its speed. */
const RAMP_S = 0.06;
const APPROACH_S = 1.5;
/** Multiples of these are spread evenly over [0, 1), and have nothing to do with each other. */
const IRRATIONALS = [0.754_877_666, 0.569_840_291];

/** Each step's joint angles: from `startRad` to the sweeps, and through `durationS` of them. */
export function* excitation(
  ranges: readonly Sweep[],
  startRad: readonly number[],
  durationS: number,
  periodS: number,
): Generator<number[]> {
  const steps = Math.round(durationS / periodS);
  const joints = startRad.map((_, j) => sweeps(ranges[j % ranges.length], j));
  yield* approach(ranges, startRad, periodS);
  for (let step = 0, timeS = 0; step < steps; step++) {
    // The sweeps' own clock slows to a halt, so that they end at rest wherever they are.
    timeS += periodS * Math.min(1, ((steps - step) * periodS) / (4 * RAMP_S));
    yield joints.map((angleAt) => angleAt(timeS));
  }
}

/** To the middle of each range. From the initial position, that way leads upwards. */
export function* approach(
  ranges: readonly Sweep[],
  startRad: readonly number[],
  periodS: number,
): Generator<number[]> {
  const steps = Math.round(APPROACH_S / periodS);
  for (let step = 0; step < steps; step++) {
    const blend = (1 - Math.cos((Math.PI * step) / steps)) / 2;
    yield startRad.map((fromRad, j) => fromRad + blend * (middleRad(ranges[j % ranges.length]) - fromRad));
  }
}

const middleRad = ({ lowRad, highRad }: Sweep): number => (lowRad + highRad) / 2;

/** A joint's angle as a function of time, which must not go back. */
function sweeps(range: Sweep, joint: number): (timeS: number) => number {
  const { lowRad, highRad, slowRadS, fastRadS } = range;
  let sweep = { count: 0, fromRad: 0, toRad: middleRad(range), startS: 0, lengthS: 0, cycles: 0 };
  return (timeS) => {
    if (timeS >= sweep.startS + sweep.lengthS) {
      const { count, toRad: fromRad } = sweep;
      const toRad = count % 2 === 0 ? highRad : lowRad;
      const [pace, pitch] = IRRATIONALS.map((step) => ((count + 100 * joint) * step) % 1);
      const cruiseS = Math.abs(toRad - fromRad) / (slowRadS + pace * (fastRadS - slowRadS));
      const cycles = Math.max(
        1,
        Math.round(cruiseS * (RIPPLE_HZ.low + pitch * (RIPPLE_HZ.high - RIPPLE_HZ.low))),
      );
      sweep = {
        count: count + 1,
        fromRad,
        toRad,
        startS: sweep.startS + sweep.lengthS,
        lengthS: cruiseS + RAMP_S,
        cycles,
      };
    }
    const { fromRad, toRad, startS, lengthS, cycles } = sweep;
    const share = ramped(timeS - startS, lengthS);
    const turnRad = 2 * Math.PI * cycles;
    return fromRad + (toRad - fromRad) * (share - (RIPPLE * Math.sin(turnRad * share)) / turnRad);
  };
}

/** Goes from 0 to 1 in `lengthS`, at a steady speed between two ramps. */
function ramped(timeS: number, lengthS: number): number {
  const lostS = (leftS: number): number => Math.max(leftS, 0) ** 2 / (2 * RAMP_S);
  const coveredS = timeS - RAMP_S / 2 + lostS(RAMP_S - timeS) - lostS(timeS - lengthS + RAMP_S);
  return coveredS / (lengthS - RAMP_S);
}
