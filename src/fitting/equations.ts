/**
 * A joint's equation of motion, averaged over windows in which it slides one way and its finger touches nothing:
 *
 *     strength · torque = links + inertia · acceleration + damping · velocity + friction · direction
 *
 * `links` is the torque that the published masses take. It is the only term of known size, so it sets the scale of the rest.
 */

import { Random } from "../compute/random.js";
import { outOf, plus } from "../compute/vector.js";
import { holdingTorques } from "../robot/chain.js";
import type { RobotModel } from "../robot/models/model.js";
import { JOINTS_PER_FINGER } from "../robot/observation.js";
import { fingerDynamics, type Segment, segmentsOf } from "../sim/fast/physics/finger-dynamics.js";
import { KNOT_S, type Knot } from "./knots.js";

/** The last allows for a torque that is measured a little earlier or later than the angles, which would pass for damping. */
export const TERMS = ["links", "acceleration", "velocity", "direction", "torqueRate"] as const;

/** The measured torque is the sum of the terms, each times an unknown. */
export interface Equation {
  readonly block: number;
  readonly torqueNm: number;
  readonly terms: ArrayLike<number>;
  /** For each term, something that varies with it but does not have the encoder's noise. */
  readonly instruments: ArrayLike<number>;
}

/** In a shorter window, the position controller's answer to the encoder's noise passes for damping. */
const WINDOW_KNOTS = 14;
/** A Hann window. The first and last knot have no weight, and only keep a turn or a contact at a distance. */
const WINDOW = Array.from(
  { length: WINDOW_KNOTS + 1 },
  (_, i) => (2 * Math.sin((Math.PI * i) / WINDOW_KNOTS) ** 2) / WINDOW_KNOTS,
);
const WINDOW_STRIDE = 2;
export const EQUATION_S = WINDOW_STRIDE * KNOT_S;
/** About three minutes of sliding. */
const CAPACITY = 8192;
const WIDTH = 2 + 2 * TERMS.length;

/** One joint's equations. Once it is full it keeps an even sample of them, so that its size is fixed. */
export class JointEquations {
  /** How many windows had the joint sliding. */
  sliding = 0;
  /** How many of those had no contact either. */
  free = 0;
  readonly #values = new Float32Array(CAPACITY * WIDTH);
  readonly #random = Random.fromSeed(0);

  add({ block, torqueNm, terms, instruments }: Equation): void {
    const place = this.free < CAPACITY ? this.free : this.#random.integer(0, this.free);
    this.free++;
    if (place < CAPACITY)
      this.#values.set([block, torqueNm, ...Array.from(terms), ...Array.from(instruments)], place * WIDTH);
  }

  list(): Equation[] {
    return Array.from({ length: Math.min(this.free, CAPACITY) }, (_, i) => {
      const [block, torqueNm, ...rest] = this.#values.subarray(i * WIDTH, (i + 1) * WIDTH);
      return { block, torqueNm, terms: rest.slice(0, TERMS.length), instruments: rest.slice(TERMS.length) };
    });
  }
}

export function addEquations(
  robot: RobotModel,
  knots: readonly Knot[],
  block: number,
  joints: readonly JointEquations[],
): void {
  const segments = segmentsOf(robot);
  const loaded = knots.map((knot) => ({
    ...knot,
    linksNm: linkTorques(segments, knot),
    gravityNm: holdingTorques(robot, knot.positionRad),
  }));
  for (let from = 0; from + WINDOW.length <= knots.length; from += WINDOW_STRIDE) {
    const window = loaded.slice(from, from + WINDOW.length);
    for (const [j, joint] of joints.entries()) {
      const direction = window[0].direction[j];
      if (direction === 0 || window.some((knot) => knot.direction[j] !== direction)) continue;
      joint.sliding++;
      if (window.some((knot) => knot.mayTouch[Math.floor(j / JOINTS_PER_FINGER)])) continue;
      const mean = (values: (knot: (typeof window)[number]) => ArrayLike<number>): number =>
        window.reduce((sum, knot, i) => sum + WINDOW[i] * values(knot)[j], 0);
      const torqueRate = mean((knot) => knot.torqueRateNmS);
      joint.add({
        block,
        torqueNm: mean((knot) => knot.torqueNm),
        terms: [
          mean((knot) => knot.linksNm),
          mean((knot) => knot.accelerationRadS2),
          mean((knot) => knot.velocityRadS),
          direction,
          torqueRate,
        ],
        instruments: [
          mean((knot) => knot.gravityNm),
          mean((knot) => knot.reported.accelerationRadS2),
          mean((knot) => knot.reported.velocityRadS),
          direction,
          torqueRate,
        ],
      });
    }
  }
}

function linkTorques(
  segments: readonly Segment[],
  { positionRad, velocityRadS, accelerationRadS2, direction, mayTouch }: Knot,
): number[] {
  return mayTouch.flatMap((touches, f) => {
    const own = (values: readonly number[]): number[] =>
      values.slice(JOINTS_PER_FINGER * f, JOINTS_PER_FINGER * (f + 1));
    // No equation has such a knot.
    if (touches || own(direction).every((sign) => sign === 0)) return [0, 0, 0];
    const turns = own(positionRad).map((angle) => [Math.cos(angle), Math.sin(angle)] as const);
    const { mass, bias } = fingerDynamics(segments, turns, own(velocityRadS));
    // Numbers in, numbers out.
    return plus(outOf(mass, own(accelerationRadS2)), bias) as number[];
  });
}
