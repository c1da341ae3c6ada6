/** Random numbers that follow from a key alone. They keep no state, so there is none to save, and no order to keep. */
import { cosAndSin, log } from "./elementary.js";
import { add, div, indicator, less, max, mul, type Real, sqrt } from "./real.js";
import { scramble, type Word, wordAdd, wordToReal, wordXor } from "./word.js";

/** Above 0, and at most 1. */
export function uniformOf(key: Word): Real {
  const signed = wordToReal(scramble(key));
  return add(div(add(signed, 0.5), 2 ** 32), indicator(less(signed, 0)));
}

/** The numbers of one purpose, such as a sensor, at one time. Each call gives the next. */
export class Noise {
  readonly #key: Word;
  #drawn = 0;
  #spare: Real | undefined;

  constructor(seed: Word, purpose: number, time: Word) {
    this.#key = scramble(wordXor(scramble(wordAdd(seed, purpose)), scramble(time)));
  }

  uniform(): Real {
    // The golden ratio's steps keep the keys of one time far from each other.
    return uniformOf(wordAdd(this.#key, Math.imul(++this.#drawn, 0x9e3779b9)));
  }

  /** With mean 0 and standard deviation 1, by Box and Muller's method. */
  normal(): Real {
    const spare = this.#spare;
    this.#spare = undefined;
    if (spare !== undefined) return spare;
    const radius = sqrt(max(mul(-2, log(this.uniform())), 0));
    const [cos, sin] = cosAndSin(mul(2 * Math.PI, this.uniform()));
    this.#spare = mul(radius, sin);
    return mul(radius, cos);
  }
}
