import type { Picture } from "./picture.js";

const SAMPLES = 1000;
/** Darker pixels are mostly noise. */
const DARK = 30;
/** A channel above this may have been brighter than the sensor could tell. */
const CLIPPED = 245;
const BAND_BITS = 4;
const LEVELS_PER_BAND = 1 << BAND_BITS;
/** More than one face of the cube covers, so that a pale face is not taken for what grey looks like. */
const MIN_BAND_SHARE = 0.025;

/**
 * Removes a picture's colour cast, knowing that the arena and the fingers, which fill most of it, are grey. A gain per
 * channel undoes the light's colour. An offset per band of brightness then undoes the tint that real cameras give to
 * shadows and highlights.
 */
export class WhiteBalance {
  /** The picture's median brightness, from 1 to 255. */
  readonly greyLevel: number;
  readonly #redGain: number;
  readonly #blueGain: number;
  readonly #redOffsets = new Float64Array(256 / LEVELS_PER_BAND);
  readonly #blueOffsets = new Float64Array(256 / LEVELS_PER_BAND);

  constructor({ rgb }: Picture) {
    // Odd, so that it does not fall in step with the sensor's pattern.
    const stride = 3 * (Math.floor(rgb.length / 3 / SAMPLES) | 1);
    const [reds, greens, blues]: number[][] = [[], [], []];
    for (let at = 0; at < rgb.length; at += stride) {
      const green = rgb[at + 1];
      greens.push(green);
      if (green < DARK || green > CLIPPED || rgb[at] === 0 || rgb[at + 2] === 0) continue;
      reds.push(green / rgb[at]);
      blues.push(green / rgb[at + 2]);
    }
    this.greyLevel = median(greens) || 1;
    this.#redGain = median(reds) ?? 1;
    this.#blueGain = median(blues) ?? 1;

    const bands = Array.from(this.#redOffsets, (): number[][] => [[], []]);
    for (let at = 0; at < rgb.length; at += stride) {
      const green = rgb[at + 1];
      const red = this.red(rgb[at], green) - green;
      const blue = this.blue(rgb[at + 2], green) - green;
      if (Math.max(Math.abs(red), Math.abs(blue)) > LEVELS_PER_BAND + green / 5) continue;
      bands[bandOf(green)][0].push(red);
      bands[bandOf(green)][1].push(blue);
    }
    for (const [band, [red, blue]] of bands.entries()) {
      if (red.length < (MIN_BAND_SHARE * rgb.length) / stride) continue;
      this.#redOffsets[band] = median(red) ?? 0;
      this.#blueOffsets[band] = median(blue) ?? 0;
    }
  }

  /** A pixel's balanced red. Green stays as it is, and so does a channel that is clipped along with it. */
  red(red: number, green: number): number {
    if (red > CLIPPED && green > CLIPPED) return red;
    return red * this.#redGain - this.#redOffsets[bandOf(green)];
  }

  blue(blue: number, green: number): number {
    if (blue > CLIPPED && green > CLIPPED) return blue;
    return blue * this.#blueGain - this.#blueOffsets[bandOf(green)];
  }
}

const bandOf = (green: number): number => green >> BAND_BITS;

const MEDIAN_STEPS = 4096;

export function median(values: readonly number[]): number | undefined {
  // Whole numbers sort several times faster.
  const sorted = new Int32Array(values.length);
  for (let i = 0; i < sorted.length; i++) sorted[i] = Math.round(values[i] * MEDIAN_STEPS);
  return sorted.length > 0 ? sorted.sort()[sorted.length >> 1] / MEDIAN_STEPS : undefined;
}
