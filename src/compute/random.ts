import { hash, randomBytes } from "node:crypto";
import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { xoroshiro128plusFromState } from "pure-rand/generator/xoroshiro128plus";
import type { RandomGenerator } from "pure-rand/types/RandomGenerator";

/** A number, or the digits of a whole one that is too large for a number. */
export type Seed = number | string;

/** A world's own random numbers. */
export class Random {
  readonly #generator: RandomGenerator;

  /** Hashed, so that neighbouring seeds give unrelated numbers. With no seed, from entropy. */
  static fromSeed(seed?: Seed): Random {
    const bytes = seed === undefined ? randomBytes(16) : hash("sha256", String(seed), "buffer");
    return new Random([0, 4, 8, 12].map((at) => bytes.readInt32LE(at)));
  }

  constructor(state: readonly number[]) {
    this.#generator = xoroshiro128plusFromState(state);
  }

  get state(): readonly number[] {
    return this.#generator.getState();
  }

  /** From `low` up to but not including `high`. */
  uniform(low = 0, high = 1): number {
    return low + (high - low) * uniformFloat64(this.#generator);
  }

  /** Both ends included. */
  integer(low: number, high: number): number {
    return Math.floor(this.uniform(low, high + 1));
  }

  /** With mean 0. */
  normal(deviation = 1): number {
    return deviation * Math.sqrt(-2 * Math.log(1 - this.uniform())) * Math.cos(this.uniform(0, 2 * Math.PI));
  }

  /** An independent stream, so that drawing more from one changes nothing in the other. */
  split(): Random {
    return Random.fromSeed(this.uniform());
  }
}
