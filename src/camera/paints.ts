/**
 * Tells painted surfaces apart, for the cube and the dice alike. A surface sends back its paint's colour, scaled by the
 * light that it gets, plus some of the light's own white. Neither changes its hue. So once the light is balanced, hue
 * says which paint a pixel shows, and saturation whether it shows one at all.
 */
import type { Picture } from "./picture.js";
import { WhiteBalance } from "./white-balance.js";

/** Hue, saturation and value, as in HSV. */
export interface Paint {
  /** Red is 0, green 120 and blue 240. */
  readonly hueDeg: number;
  /** From 0 for grey to 1. */
  readonly saturation: number;
  /** Its value on an upright surface, over the picture's median brightness. */
  readonly brightness: number;
}

/** The label of a pixel that shows none of the paints. Any other label is a paint's index. */
export const UNPAINTED = -1;

/** Channels of a grey pixel differ by up to this many levels, from noise alone. */
const NOISE_CHROMA = 8;
/** Glare may wash a paint out to this share of its saturation. */
const WASHED_OUT = 0.3;
/** Shade may dim it to this share of its brightness. Darker pixels take false colours from the camera. */
const SHADED = 0.35;
const HUE_TOLERANCE_DEG = 45;
/** A hue this near to the middle between two paints may be either. */
const HUE_DOUBT_DEG = 10;

/** Reads colours in the light of one picture. */
export class PaintReader {
  readonly #paints: readonly Paint[];
  readonly #balance: WhiteBalance;
  /** Of the colour that was measured last. */
  #hueDeg = 0;
  #chroma = 0;
  #value = 0;

  constructor(picture: Picture, paints: readonly Paint[]) {
    this.#paints = paints;
    this.#balance = new WhiteBalance(picture);
  }

  /** The label of pixel `i`. */
  label({ rgb }: Picture, i: number): number {
    if (!this.#measure(rgb[3 * i], rgb[3 * i + 1], rgb[3 * i + 2])) return UNPAINTED;
    const nearest = this.#nearest();
    return this.#resembles(nearest) ? nearest : UNPAINTED;
  }

  labels(picture: Picture): Int8Array {
    const labels = new Int8Array(picture.widthPx * picture.heightPx);
    for (let i = 0; i < labels.length; i++) labels[i] = this.label(picture, i);
    return labels;
  }

  /** Whether a colour could be this paint. Unlike a label, it gives the benefit of the doubt. */
  allows(paint: number, color: readonly number[]): boolean {
    return this.#measure(color[0], color[1], color[2]) && this.#couldBe(paint, this.#nearest());
  }

  /** The other paint that a pixel with this label could be. The label itself if there is no doubt. */
  rivalOf(label: number, { rgb }: Picture, i: number): number {
    this.#measure(rgb[3 * i], rgb[3 * i + 1], rgb[3 * i + 2]);
    const rival = this.#paints.findIndex((_, paint) => paint !== label && this.#couldBe(paint, label));
    return rival < 0 ? label : rival;
  }

  /** Undefined for grey. */
  paintOf(color: readonly number[]): Paint | undefined {
    if (!this.#measure(color[0], color[1], color[2])) return undefined;
    return {
      hueDeg: (this.#hueDeg + 360) % 360,
      saturation: Math.min(1, this.#chroma / this.#value),
      brightness: this.#value / this.#balance.greyLevel,
    };
  }

  /** Returns whether the colour has a hue. */
  #measure(seenRed: number, green: number, seenBlue: number): boolean {
    const red = this.#balance.red(seenRed, green);
    const blue = this.#balance.blue(seenBlue, green);
    // Most pixels end here, sooner than the exact test would let them.
    if (Math.abs(red - green) + Math.abs(blue - green) <= NOISE_CHROMA) return false;
    const value = Math.max(red, green, blue);
    const chroma = value - Math.min(red, green, blue);
    if (chroma <= NOISE_CHROMA) return false;
    if (value === red) this.#hueDeg = (60 * (green - blue)) / chroma;
    else if (value === green) this.#hueDeg = 120 + (60 * (blue - red)) / chroma;
    else this.#hueDeg = 240 + (60 * (red - green)) / chroma;
    this.#chroma = chroma;
    this.#value = value;
    return true;
  }

  #nearest(): number {
    let nearest = 0;
    for (let paint = 1; paint < this.#paints.length; paint++) {
      if (this.#hueGapDeg(paint) < this.#hueGapDeg(nearest)) nearest = paint;
    }
    return nearest;
  }

  #couldBe(paint: number, nearest: number): boolean {
    return this.#hueGapDeg(paint) <= this.#hueGapDeg(nearest) + 2 * HUE_DOUBT_DEG && this.#resembles(paint);
  }

  #resembles(paint: number): boolean {
    const { saturation, brightness } = this.#paints[paint];
    return (
      this.#chroma > NOISE_CHROMA + WASHED_OUT * saturation * this.#value &&
      this.#value > SHADED * brightness * this.#balance.greyLevel &&
      this.#hueGapDeg(paint) < HUE_TOLERANCE_DEG
    );
  }

  #hueGapDeg(paint: number): number {
    return Math.abs(hueTurnDeg(this.#paints[paint].hueDeg, this.#hueDeg));
  }
}

/** The short way from one hue to another, from −180 to 180. */
export function hueTurnDeg(fromDeg: number, toDeg: number): number {
  const turnDeg = toDeg - fromDeg;
  return turnDeg - 360 * Math.floor(turnDeg / 360 + 0.5);
}

/** 255 where a picture shows a paint, and 0 elsewhere. Thin fringes, which a sensor gives to any edge, are left out. */
export function paintMask(picture: Picture, paint: Paint): Uint8Array {
  const { widthPx } = picture;
  const labels = new PaintReader(picture, [paint]).labels(picture);
  const around = [-widthPx, 0, widthPx].flatMap((row) => [row - 1, row, row + 1]);
  const mask = new Uint8Array(labels.length);
  for (let i = 0; i < labels.length; i++) {
    if (labels[i] === UNPAINTED || around.some((step) => labels[i + step] !== labels[i])) continue;
    for (const step of around) mask[i + step] = 255;
  }
  return mask;
}
