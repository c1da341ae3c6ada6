/** The robot's cameras at any size, in colour, depth and objects. It draws what `View` draws, with a pixel in each lane. */
import { Fields } from "../../compute/fields.js";
import { Kernel } from "../../compute/machine.js";
import { oncePer } from "../../compute/once.js";
import { Program } from "../../compute/program.js";
import { add, min, mul } from "../../compute/real.js";
import { type Cell, getAll, setAll } from "../../compute/statements.js";
import { plus, scale } from "../../compute/vector.js";
import type { CameraCalibration } from "../../robot/calibration.js";
import type { Scene } from "../../robot/scene.js";
import { drawBackground } from "../background.js";
import { shrinkCalibration } from "../picture.js";
import { type PixelRays, pixelRays } from "../projection.js";
import { LIGHT } from "../shading.js";
import type { CameraLook } from "../variation.js";
import type { Vector } from "../vector.js";
import { Exposure } from "./exposure.js";
import { hitsOf, keepNearer } from "./hits.js";
import { laneCount, lanesOf } from "./lanes.js";
import { fromPaint, toPaint } from "./paint.js";
import { nearRay, type Part } from "./solids.js";
import { type Moment, Staging } from "./staging.js";

/** Whatever is farther, or nothing at all, has this depth. The table's centre is at about half of it. */
export const MAX_DEPTH_M = 1;

/** Of a pixel's rays from its centre: a turned grid, which gives level and upright edges four shades. */
// biome-ignore format: a table
const OFFSETS_PX = [[-0.375, -0.125], [0.125, -0.375], [0.375, 0.125], [-0.125, 0.375]];

/** A ray's cells: its direction, and the distance and shaded paint of the arena along it. */
interface Ray {
  readonly direction: readonly Cell[];
  readonly background: readonly Cell[];
}

interface Recorded {
  readonly fields: Fields;
  readonly staging: Staging;
  readonly exposure: Exposure;
  /** Through the pixel's centre, and then through each of `OFFSETS_PX`. */
  readonly rays: readonly Ray[];
  readonly cells: Readonly<Record<"spreadRad" | "depthPerM" | "paint" | "depthM" | "label", Cell>>;
  readonly program: Program<"place" | "color" | "expose" | "measure">;
}

const record = oncePer((scene: Scene): Recorded => {
  const fields = new Fields();
  const staging = new Staging(fields, scene);
  const exposure = new Exposure(fields);
  const rays = [0, ...OFFSETS_PX].map((_, k) => ({
    direction: fields.cells(`direction ${k}`, 3),
    background: fields.cells(`background ${k}`, 2),
  }));
  const [center, ...samples] = rays;
  const [spreadRad] = fields.shared("spreadRad", 1);
  const [depthPerM, paint, depthM, label] = fields.cells("pixel", 4);
  let parts: Part[] = [];

  function place(): void {
    parts = staging.place(spreadRad.get());
  }

  function color(): void {
    // Each has a distance, a paint and the light on it.
    const nearest = samples.map((_, k) => fields.shared(`nearest ${k}`, 3));
    for (const [k, { background }] of samples.entries()) setAll(nearest[k], [...getAll(background), 1]);
    nearRay(parts, getAll(center.direction), (solid) => {
      const hitOf = hitsOf(solid);
      for (const [k, { direction }] of samples.entries()) {
        const hit = hitOf(getAll(direction));
        const { ambient, overhead, fromCamera } = LIGHT;
        const light = add(
          ambient + overhead / 2,
          mul(overhead / 2, hit.normal[2]),
          mul(fromCamera, hit.facing),
        );
        keepNearer(nearest[k], [hit.distanceM, hit.paint, min(light, 1)]);
      }
    });
    const seen = nearest.map(([, paint, light]) => scale(fromPaint(paint.get()), light.get()));
    paint.set(toPaint(scale(plus(...seen), 1 / seen.length)));
  }

  function measure(): void {
    const [nearest, ray] = [fields.shared("nearest", 2), getAll(center.direction)];
    setAll(nearest, [center.background[0].get(), 0]);
    nearRay(parts, ray, (solid) => keepNearer(nearest, [hitsOf(solid)(ray).distanceM, solid.label]));
    depthM.set(min(mul(nearest[0].get(), depthPerM.get()), MAX_DEPTH_M));
    label.set(nearest[1].get());
  }

  const expose = (): void => paint.set(toPaint(exposure.apply(fromPaint(paint.get()))));
  const program = new Program({ place, color, expose, measure });
  return { fields, staging, exposure, rays, cells: { spreadRad, depthPerM, paint, depthM, label }, program };
});

/** Each has a square of values for each camera, and `images` a red, a green and a blue one. */
export interface Shots {
  readonly images?: Uint8Array;
  readonly depth?: Float32Array;
  readonly mask?: Uint8Array;
}

export class SmallCameras {
  readonly #recorded: Recorded;
  readonly #kernel: Kernel;
  readonly #sizePx: number;
  readonly #laneCount: number;
  /** `starts` has each pixel's place in the kernel's memory. */
  readonly #cameras: { readonly eyeM: Vector; readonly spreadRad: number; readonly starts: Int32Array }[];

  /** All the worlds of a thread share one. */
  static readonly of = oncePer(
    (scene: Scene, cameras: readonly CameraCalibration[], sizePx: number) =>
      new SmallCameras(scene, cameras, sizePx),
  );

  private constructor(scene: Scene, cameras: readonly CameraCalibration[], sizePx: number) {
    this.#recorded = record(scene);
    this.#sizePx = sizePx;
    this.#laneCount = laneCount(sizePx);
    this.#kernel = new Kernel(this.#recorded.fields, cameras.length * this.#laneCount);
    this.#cameras = cameras.map((camera, i) => {
      const lanes = lanesOf(sizePx).map((lane) => i * this.#laneCount + lane);
      const rays = [[0, 0], ...OFFSETS_PX].map((offsetPx) => raysOf(camera, sizePx, offsetPx));
      this.#aim(scene, camera, lanes, rays);
      this.#recorded.exposure.aim(this.#kernel, lanes, sizePx);
      const starts = lanes.map((lane) => this.#kernel.startOf(lane));
      return { eyeM: rays[0].originM, spreadRad: spreadOf(rays), starts };
    });
  }

  get program(): Recorded["program"] {
    return this.#recorded.program;
  }

  /** Fills those of the shots that are given. `looks` has one for each camera, with a number that picks its noise. */
  draw(moment: Moment, { images, depth, mask }: Shots, looks?: readonly [CameraLook, number][]): void {
    const [kernel, { staging, exposure, cells, program }] = [this.#kernel, this.#recorded];
    const { reals, lanes } = kernel;
    for (const [camera, { eyeM, spreadRad, starts }] of this.#cameras.entries()) {
      const [from, to, pixels] = [camera * this.#laneCount, (camera + 1) * this.#laneCount, starts.length];
      staging.show(kernel, eyeM, moment);
      kernel.share([cells.spreadRad], [spreadRad]);
      kernel.run(program, "place", 0, 1);
      if (images) {
        kernel.run(program, "color", from, to);
        if (looks) {
          exposure.show(kernel, ...looks[camera], this.#sizePx);
          kernel.run(program, "expose", from, to);
        }
        unpack(reals, starts, lanes * cells.paint.offset, images, 3 * camera * pixels);
      }
      if (!depth && !mask) continue;
      kernel.run(program, "measure", from, to);
      const [depthAt, labelAt, first] = [
        lanes * cells.depthM.offset,
        lanes * cells.label.offset,
        camera * pixels,
      ];
      if (depth) for (let i = 0; i < pixels; i++) depth[first + i] = reals[starts[i] + depthAt];
      if (mask) for (let i = 0; i < pixels; i++) mask[first + i] = reals[starts[i] + labelAt];
    }
  }

  #aim(scene: Scene, { worldToCamera: m }: CameraCalibration, lanes: Int32Array, rays: PixelRays[]): void {
    const [kernel, { rays: cellsOf, cells }] = [this.#kernel, this.#recorded];
    for (const [k, { direction, background }] of cellsOf.entries()) {
      const { rgb, depthM } = drawBackground(rays[k], scene.arena);
      for (let i = 0; i < lanes.length; i++) {
        kernel.write(lanes[i], direction, rays[k].directions, 3 * i);
        kernel.write(lanes[i], background, [
          depthM[i],
          rgb[3 * i] | (rgb[3 * i + 1] << 8) | (rgb[3 * i + 2] << 16),
        ]);
      }
    }
    const d = rays[0].directions;
    for (let i = 0; i < lanes.length; i++)
      kernel.set(lanes[i], cells.depthPerM, m[8] * d[3 * i] + m[9] * d[3 * i + 1] + m[10] * d[3 * i + 2]);
  }
}

/** Four pixels at a time, since byte by byte this takes as long as the drawing. The last four may overlap those before. */
function unpack(
  reals: Float32Array,
  starts: Int32Array,
  offset: number,
  planes: Uint8Array,
  red: number,
): void {
  const pixels = starts.length;
  const words = new DataView(planes.buffer, planes.byteOffset + red, 3 * pixels);
  for (let next = 0; next < pixels; next += 4) {
    const i = Math.min(next, pixels - 4);
    const a = reals[starts[i] + offset] | 0;
    const b = reals[starts[i + 1] + offset] | 0;
    const c = reals[starts[i + 2] + offset] | 0;
    const d = reals[starts[i + 3] + offset] | 0;
    words.setInt32(i, (a & 255) | ((b & 255) << 8) | ((c & 255) << 16) | (d << 24), true);
    words.setInt32(
      pixels + i,
      ((a >> 8) & 255) | (b & 0xff00) | ((c & 0xff00) << 8) | ((d >> 8) << 24),
      true,
    );
    words.setInt32(2 * pixels + i, (a >> 16) | ((b >> 16) << 8) | (c & 0xff0000) | ((d >> 16) << 24), true);
  }
}

function raysOf(camera: CameraCalibration, sizePx: number, [right, down]: number[]): PixelRays {
  const { cameraMatrix: k, ...rest } = shrinkCalibration(camera, camera.widthPx / sizePx);
  const cameraMatrix = k.with(2, k[2] - right).with(5, k[5] - down);
  return pixelRays({ ...rest, cameraMatrix, widthPx: sizePx, heightPx: sizePx });
}

/** More than the widest angle between a pixel's middle ray and another of its rays. */
function spreadOf([{ directions: middle }, ...others]: readonly PixelRays[]): number {
  let most = 0;
  for (const { directions: d } of others) {
    for (let i = 0; i < d.length; i += 3)
      most = Math.max(
        most,
        (d[i] - middle[i]) ** 2 + (d[i + 1] - middle[i + 1]) ** 2 + (d[i + 2] - middle[i + 2]) ** 2,
      );
  }
  return 1.1 * Math.sqrt(most);
}
