/** The options and the boxes of the images that any task's observation may have. */
import { z } from "zod";
import type { Shots } from "../../src/camera/traced/small-cameras.js";
import { MAX_DEPTH_M } from "../../src/camera/traced/small-cameras.js";
import { number, oneOf, section, wholeNumber } from "../../src/config/schema.js";
import { CAMERA_NAMES, IMAGE_WIDTH_PX } from "../../src/robot/image.js";
import { type Boxes, byteBox, type Layout } from "./spaces.js";

const flag = z.boolean("true or false");
const NAMES = `a list of one or more of ${CAMERA_NAMES.join(", ")}, each once`;
const MAX_RENDER_PX = 8192;
/** Beyond this, float32 makes the fingers' outlines ragged. */
const MAX_DISTANCE_M = 3;
const MAX_POINTS = 32;

const between = (least: number, most: number): z.ZodType<number> =>
  number(`a number from ${least} to ${most}`, (value) => value >= least && value <= most);
const point = z.array(between(-1, 1), "x, y and z").length(3, "x, y and z");

/** What is absent has the default of a `FreeCamera`. */
export const RENDER_CAMERA = section({
  width_px: wholeNumber(1, MAX_RENDER_PX),
  height_px: wholeNumber(1, MAX_RENDER_PX),
  target_m: point,
  distance_m: between(0.01, MAX_DISTANCE_M),
  azimuth_deg: number("a finite number", Number.isFinite),
  elevation_deg: between(0, 90),
  fov_deg: between(1, 120),
  goal: flag,
  points_m: z.array(point, "a list of points").max(MAX_POINTS, `a list of at most ${MAX_POINTS} points`),
}).partial();

export const IMAGE_OPTIONS = z.object({
  image_size: wholeNumber(8, IMAGE_WIDTH_PX).default(IMAGE_WIDTH_PX),
  cameras: z
    .array(oneOf(CAMERA_NAMES), NAMES)
    .refine((names) => names.length > 0 && new Set(names).size === names.length, NAMES)
    .default([...CAMERA_NAMES]),
  depth_obs: flag.default(false),
  mask_obs: flag.default(false),
  fresh_images: flag.default(false),
  render_camera: RENDER_CAMERA.nullish(),
});

export type ImageOptions = z.infer<typeof IMAGE_OPTIONS> & { readonly image_obs: boolean };

/** A real camera has none of these to give. */
export const SIMULATED_IMAGE_OPTIONS = ["depth_obs", "mask_obs", "fresh_images"] as const;

/** Those that do not have their defaults. The others are undefined. */
export function unusualImageOptions(options: z.infer<typeof IMAGE_OPTIONS>): Record<string, unknown> {
  const defaults: Record<string, unknown> = IMAGE_OPTIONS.parse({});
  const isDefault = (name: string, value: unknown): boolean =>
    JSON.stringify(value ?? undefined) === JSON.stringify(defaults[name]);
  return Object.fromEntries(
    Object.entries(options).map(([name, value]) => [name, isDefault(name, value) ? undefined : value]),
  );
}

const [IMAGES, DEPTH, MASK] = ["images", "depth", "mask"].map((name) => `camera_observation.${name}`);

export function imageBoxes({ image_obs, depth_obs, mask_obs, image_size, cameras }: ImageOptions): Boxes {
  const shape = [cameras.length, image_size, image_size];
  return {
    ...(image_obs && { [IMAGES]: byteBox(shape.toSpliced(1, 0, 3)) }),
    ...(depth_obs && { [DEPTH]: { low: 0, high: MAX_DEPTH_M, shape, isImage: true } }),
    ...(mask_obs && { [MASK]: byteBox(shape) }),
  };
}

/** Views of those boxes in one world's row. */
export function shotsIn(
  { image_obs, depth_obs, mask_obs }: ImageOptions,
  layout: Layout,
  { observations, bytes }: { readonly observations: Float32Array; readonly bytes: Uint8Array },
  row: number,
): Shots {
  return {
    images: image_obs ? bytes.subarray(...layout.rangeOf(row, IMAGES)) : undefined,
    depth: depth_obs ? observations.subarray(...layout.rangeOf(row, DEPTH)) : undefined,
    mask: mask_obs ? bytes.subarray(...layout.rangeOf(row, MASK)) : undefined,
  };
}
