import { exp } from "../../compute/elementary.js";
import type { Fields } from "../../compute/fields.js";
import type { Machine } from "../../compute/machine.js";
import { Noise } from "../../compute/noise.js";
import { add, clamp, div, max, mul, type Real, sub } from "../../compute/real.js";
import { type Cell, getAll } from "../../compute/statements.js";
import type { Vector } from "../../compute/vector.js";
import { IMAGE_WIDTH_PX } from "../../robot/image.js";
import type { CameraLook } from "../variation.js";

/** A small pixel is the mean of many raw ones, of which a quarter measure red, a half green, and a quarter blue. */
const NOISE_FACTORS = [2, Math.SQRT2, 2];
/** A bell has no light left to give below this power. */
const LEAST_POWER = -30;

/** Gives a small image what shrinking would leave of a real camera's look. Its blur would be well under a pixel. */
export class Exposure {
  /** The row and column of each pixel's centre in the large image, and its number. */
  readonly #place: readonly Cell[];
  readonly #number: Cell;
  readonly #gains: readonly Cell[];
  readonly #patches: readonly Cell[];
  readonly #noise: readonly Cell[];

  constructor(fields: Fields) {
    this.#place = fields.cells("place", 2);
    this.#number = fields.word("number");
    this.#gains = fields.shared("gains", 3);
    this.#patches = fields.shared("patches", 12);
    this.#noise = fields.shared("noise", 2);
  }

  /** Recorded. */
  apply(color: Vector): Vector {
    const [place, gains, [deviation, grain]] = [this.#place, this.#gains, this.#noise].map(getAll);
    const bell = (at: number, px: Real): Real => {
      const [height, centerPx, radiusPx] = getAll(this.#patches.slice(at, at + 3));
      const off = div(sub(px, centerPx), radiusPx);
      return mul(height, exp(max(mul(-0.5, off, off), LEAST_POWER)));
    };
    const [shadow, glare] = [0, 6].map((at) => mul(bell(at, place[0]), bell(at + 3, place[1])));
    // In a kernel, any number's bits serve as a word.
    const noise = new Noise(grain, 0, this.#number.get());
    return color.map((level, channel) => {
      const lit = mul(add(mul(level, sub(1, shadow)), glare), gains[channel]);
      return clamp(add(lit, mul(NOISE_FACTORS[channel], deviation, noise.normal())), 0, 255);
    });
  }

  /** `lanes` has each pixel's, row by row. */
  aim(machine: Machine, lanes: Int32Array, sizePx: number): void {
    const largePx = (px: number): number => ((px + 0.5) * IMAGE_WIDTH_PX) / sizePx - 0.5;
    for (const [i, lane] of lanes.entries()) {
      machine.write(lane, this.#place, [largePx(Math.floor(i / sizePx)), largePx(i % sizePx)]);
      machine.set(lane, this.#number, i);
    }
  }

  /** `grain` picks the noise. */
  show(machine: Machine, { gains, shadow, glare, noise }: CameraLook, grain: number, sizePx: number): void {
    machine.share(this.#gains, gains);
    const bells = [...shadow, ...glare].flatMap(({ height, centerPx, radiusPx }) => [
      height,
      centerPx,
      radiusPx,
    ]);
    machine.share(this.#patches, bells);
    machine.share(this.#noise, [(noise * sizePx) / IMAGE_WIDTH_PX, grain]);
  }
}
