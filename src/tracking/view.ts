import { PaintReader } from "../camera/paints.js";
import { colorAt, type Picture, shrink, shrinkCalibration } from "../camera/picture.js";
import { type PixelRays, pixelRays, project } from "../camera/projection.js";
import type { WorldCapsule } from "../camera/shapes.js";
import { dot, minus, unit, type Vector } from "../camera/vector.js";
import type { CameraCalibration } from "../robot/calibration.js";
import type { CubeColors } from "./cube-colors.js";
import { Spots } from "./spots.js";

/** That of the robots' 270 px images. Larger ones are shrunk to about this, where a pixel spans 2 mm of the cube. */
const WORKING_FOCAL_LENGTH_PX = 294;
/** Paint is looked for in cells of this many pixels a side, which halves the noise. */
const CELL_PX = 2;
/** Added to the fingers' radii, for errors in their angles and shapes. */
const FINGER_MARGIN_M = 0.004;

/** What is worked out once for a camera. */
export class Lens {
  readonly shrinkFactor: number;
  /** Of the shrunk picture, and of its cells. */
  readonly pixels: CameraCalibration;
  readonly cells: CameraCalibration;
  readonly cellRays: PixelRays;

  constructor(camera: CameraCalibration) {
    this.shrinkFactor = Math.max(1, Math.round(camera.cameraMatrix[0] / WORKING_FOCAL_LENGTH_PX));
    this.pixels = shrinkCalibration(camera, this.shrinkFactor);
    this.cells = shrinkCalibration(this.pixels, CELL_PX);
    this.cellRays = pixelRays(this.cells);
  }
}

/** What one camera saw in one frame. */
export class View {
  readonly lens: Lens;
  readonly originM: Vector;
  /** Shrunk, as `lens.pixels` is. */
  readonly picture: Picture;
  readonly colors: CubeColors;
  readonly paints: PaintReader;
  readonly spots: Spots;
  readonly #fingers: readonly WorldCapsule[];

  /** `fingers` is empty if the joint angles are not known. */
  constructor(lens: Lens, picture: Picture, colors: CubeColors, fingers: readonly WorldCapsule[]) {
    this.lens = lens;
    this.originM = lens.cellRays.originM;
    this.picture = shrink(picture, lens.shrinkFactor);
    this.colors = colors;
    this.#fingers = fingers;
    const cells = shrink(this.picture, CELL_PX);
    this.paints = new PaintReader(cells, colors);
    this.spots = new Spots(cells, this.paints, lens.cells, lens.cellRays);
  }

  /** Undefined outside the picture. */
  colorOf(pointM: Vector): number[] | undefined {
    const [x, y] = project(this.lens.pixels, pointM);
    return colorAt(this.picture, x, y);
  }

  /** Gives a test of whether a finger hides a point, for points within `radiusM` of `centerM`. */
  coverNear(centerM: Vector, radiusM: number): (pointM: Vector) => boolean {
    const near = this.#fingers.filter((finger) => this.#clearanceM(finger, centerM) < radiusM);
    return (pointM) => near.some((finger) => this.#clearanceM(finger, pointM) < 0);
  }

  /** How far a finger's part is from the line of sight to a point. */
  #clearanceM({ fromM, toM, radiusM }: WorldCapsule, pointM: Vector): number {
    const sightM = minus(pointM, this.originM);
    const [ray, from, axis] = [unit(sightM), minus(fromM, this.originM), minus(toM, fromM)];
    const [rayFrom, rayAxis, fromAxis] = [dot(ray, from), dot(ray, axis), dot(from, axis)];
    const axisAxis = dot(axis, axis) + Number.EPSILON;
    // The nearest points are `from + s * axis` and `t * ray`.
    const endless = within((rayFrom * rayAxis - fromAxis) / (axisAxis - rayAxis * rayAxis), 1);
    const t = within(rayFrom + endless * rayAxis, dot(ray, sightM));
    const s = within((t * rayAxis - fromAxis) / axisAxis, 1);
    const squared =
      dot(from, from) + s * (2 * fromAxis + s * axisAxis) + t * (t - 2 * (rayFrom + s * rayAxis));
    return Math.sqrt(Math.max(0, squared)) - radiusM - FINGER_MARGIN_M;
  }
}

export const within = (value: number, most: number): number => Math.min(most, Math.max(0, value));
