/** Makes rendered images look more like a real camera's, and differ from one seed to the next. */

import { createHash } from "node:crypto";
import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { xoroshiro128plusFromState } from "pure-rand/generator/xoroshiro128plus";
import type { RandomGenerator } from "pure-rand/types/RandomGenerator";
import {
  bayerChannel,
  CAMERA_NAMES,
  convertImage,
  IMAGE_PIXELS,
  IMAGE_WIDTH_PX,
  splitFrame,
} from "../robot/image.js";
import { CUBE, faceColors, type SceneObject } from "../robot/objects.js";
import type { Scene } from "../robot/scene.js";
import { renderFrame } from "./renderer.js";
import type { CameraRig } from "./rig.js";
import type { Color } from "./shading.js";
import { objectSolids } from "./shapes.js";

type Range = readonly [low: number, high: number];

/** A Gaussian near the image's middle, as a bell along the rows and one along the columns. */
type Patch = readonly { readonly height: number; readonly centerPx: number; readonly radiusPx: number }[];

export interface CameraLook {
  /** For red, green and blue. */
  readonly gains: readonly number[];
  readonly shadow: Patch;
  readonly glare: Patch;
  readonly blurPx: number;
  readonly noise: number;
}

/** What one seed draws from a variation. */
export interface Look {
  readonly seed: number;
  readonly cubeColors?: readonly Color[];
  readonly cameras: readonly CameraLook[];
}

/** Each range is drawn from once per seed and camera. What is absent does not vary. */
export interface ImageVariation {
  /** Gives the cube's faces colours like those of real cubes, which are darker and paler. */
  readonly realColors?: boolean;
  /** A factor on brightness. */
  readonly exposure?: Range;
  /** A factor on red, and another on blue. */
  readonly whiteBalance?: Range;
  /** The share of the light that is missing in the middle of a soft shadow. */
  readonly shadow?: Range;
  /** The white in the middle of a soft patch of glare, in levels of 255. */
  readonly glare?: Range;
  /** The standard deviation of a Gaussian blur, up to 1.5 px. */
  readonly blurPx?: Range;
  /** The standard deviation of each pixel's noise, in levels of 255. */
  readonly noise?: Range;
}

/** Somewhat wider than what photographs from the robots' cameras show. */
export const REAL_IMAGE_VARIATION: ImageVariation = {
  realColors: true,
  exposure: [0.6, 1.5],
  whiteBalance: [0.85, 1.15],
  shadow: [0, 0.5],
  glare: [0, 40],
  blurPx: [0.3, 1.2],
  noise: [1, 6],
};

/** In the order of `FACE_NORMALS`, as photographed on a cube of version 2 and on one of version 3, scaled to full light. */
// biome-ignore format: a face to a line
const REAL_FACE_COLORS: readonly (readonly [Color, Color])[] = [
  [[130, 38, 0], [160, 57, 42]],
  [[128, 101, 147], [165, 0, 116]],
  [[109, 149, 59], [54, 138, 61]],
  [[255, 232, 106], [254, 212, 77]],
  [[4, 38, 91], [19, 102, 182]],
  [[107, 159, 158], [59, 126, 126]],
];
/** Each channel of a face is also off by a factor in this range. */
const COLOR_SCATTER: Range = [0.95, 1.05];
const PATCH_RADIUS_PX: Range = [20, 70];
const BLUR_REACH_PX = 3;

/**
 * As `renderFrame`, with variation. The seed fixes the colours, the light and the cameras, so keep it for an episode.
 * The noise depends on the snapshot too. The same arguments always give the same pixels.
 */
export function renderVariedFrame(
  rig: CameraRig,
  scene: Scene,
  snapshot: readonly number[],
  variation: ImageVariation,
  seed: number,
): Uint8Array<ArrayBuffer> {
  const { cubeColors, cameras } = lookOf(variation, seed);
  const objects = scene.objects.filter(({ shape }) => shape === "box");
  const solids = objectSolids(scene, snapshot);
  const boxes = solids.boxes.map((box, i) =>
    cubeColors && isPaintedLikeCube(objects[i]) ? { ...box, colors: cubeColors } : box,
  );
  const frame = renderFrame(rig, scene, snapshot, { ...solids, boxes });
  const grain = grainOf(seed, snapshot);
  for (const [i, image] of splitFrame(frame).entries()) photograph(image, cameras[i], grain);
  return frame;
}

export const isPaintedLikeCube = (object: SceneObject): boolean =>
  object.shape === "box" && faceColors(object).join().toLowerCase() === CUBE.colors.join();

/** Every value is drawn even if unused, so that one setting does not change another. */
export function lookOf(variation: ImageVariation, seed: number): Look {
  const { exposure = [1, 1], whiteBalance = [1, 1], shadow = [0, 0], glare = [0, 0] } = variation;
  const generator = generatorOf([seed]);
  const draw = ([low, high]: Range): number => low + (high - low) * uniformFloat64(generator);
  const colors = REAL_FACE_COLORS.map(([one, other]) => {
    const mix = draw([0, 1]);
    return one.map((level, c) => Math.min(255, (level + mix * (other[c] - level)) * draw(COLOR_SCATTER)));
  });
  const patch = (peak: number): Patch =>
    [peak, 1].map((height) => ({
      height,
      centerPx: IMAGE_WIDTH_PX * draw([0.25, 0.75]),
      radiusPx: draw(PATCH_RADIUS_PX),
    }));
  const cameras = CAMERA_NAMES.map(() => {
    const gain = draw(exposure);
    return {
      gains: [gain * draw(whiteBalance), gain, gain * draw(whiteBalance)],
      shadow: patch(draw(shadow)),
      glare: patch(draw(glare)),
      blurPx: draw(variation.blurPx ?? [0, 0]),
      noise: draw(variation.noise ?? [0, 0]),
    };
  });
  return { seed, cubeColors: variation.realColors ? colors : undefined, cameras };
}

/** The plain picture, or with a seed one like a real camera's. */
export function drawFrame(
  rig: CameraRig,
  scene: Scene,
  snapshot: readonly number[],
  seed?: number,
): Uint8Array<ArrayBuffer> {
  return seed === undefined
    ? renderFrame(rig, scene, snapshot)
    : renderVariedFrame(rig, scene, snapshot, REAL_IMAGE_VARIATION, seed);
}

/** The source of a frame's noise. */
export const grainOf = (seed: number, snapshot: readonly number[]): RandomGenerator =>
  generatorOf([seed, ...snapshot]);

/** Hashed, so that neighbouring seeds give unrelated numbers. */
function generatorOf(values: readonly number[]): RandomGenerator {
  const bytes = createHash("sha256").update(Float64Array.from(values)).digest();
  return xoroshiro128plusFromState([0, 4, 8, 12].map((at) => bytes.readInt32LE(at)));
}

/** Changes a raw image in place. */
function photograph(image: Uint8Array, look: CameraLook, grain: RandomGenerator): void {
  const { gains, noise } = look;
  const [shadowRows, shadowColumns] = factorsOf(look.shadow);
  const [glareRows, glareColumns] = factorsOf(look.glare);
  const light = blurred(image, look.blurPx);
  const out = new Uint8ClampedArray(image.buffer, image.byteOffset, image.length);
  for (let row = 0, i = 0; row < IMAGE_WIDTH_PX; row++) {
    for (let column = 0; column < IMAGE_WIDTH_PX; column++, i++) {
      const lit = light[i] * (1 - shadowRows[row] * shadowColumns[column]);
      const level = (lit + glareRows[row] * glareColumns[column]) * gains[bayerChannel(row, column)];
      out[i] = level + noise * nearlyNormal(grain.next());
    }
  }
}

/** A factor for each row, and one for each column. */
function factorsOf(patch: Patch): Float64Array[] {
  return patch.map(({ height, centerPx, radiusPx }) =>
    gaussian(IMAGE_WIDTH_PX, centerPx, radiusPx).map((value) => height * value),
  );
}

function gaussian(length: number, center: number, deviation: number): Float64Array {
  return new Float64Array(length).map((_, i) => Math.exp(-0.5 * ((i - center) / deviation) ** 2));
}

/** A lens blurs before the sensor picks each pixel's channel, so this demosaics first. */
function blurred(image: Uint8Array, blurPx: number): Float32Array {
  if (blurPx === 0) return new Float32Array(image);
  const width = IMAGE_WIDTH_PX;
  const bell = gaussian(2 * BLUR_REACH_PX + 1, BLUR_REACH_PX, blurPx);
  const total = bell.reduce((sum, weight) => sum + weight);
  const [w0, w1, w2, w3] = bell.slice(BLUR_REACH_PX).map((weight) => weight / total);
  const rgb = convertImage(image, "rgb");
  // The border keeps its values.
  const across = new Float32Array(rgb);
  for (let row = 0; row < width; row++) {
    for (let i = 3 * (row * width + BLUR_REACH_PX); i < 3 * ((row + 1) * width - BLUR_REACH_PX); i++) {
      const near = w0 * rgb[i] + w1 * (rgb[i - 3] + rgb[i + 3]);
      across[i] = near + w2 * (rgb[i - 6] + rgb[i + 6]) + w3 * (rgb[i - 9] + rgb[i + 9]);
    }
  }
  const light = new Float32Array(IMAGE_PIXELS);
  for (let row = 0; row < width; row++) {
    const down = row < BLUR_REACH_PX || row >= width - BLUR_REACH_PX ? 0 : 3 * width;
    for (let column = 0; column < width; column++) {
      const i = 3 * (row * width + column) + bayerChannel(row, column);
      const near = w0 * across[i] + w1 * (across[i - down] + across[i + down]);
      const far = w2 * (across[i - 2 * down] + across[i + 2 * down]);
      light[row * width + column] = near + far + w3 * (across[i - 3 * down] + across[i + 3 * down]);
    }
  }
  return light;
}

/** From 32 random bits. The sum of four bytes has a mean of 510 and a standard deviation of 147.8. */
function nearlyNormal(bits: number): number {
  return ((bits & 255) + ((bits >> 8) & 255) + ((bits >> 16) & 255) + (bits >>> 24) - 510) / 147.8;
}
