import { type PaintReader, UNPAINTED } from "../camera/paints.js";
import type { Picture } from "../camera/picture.js";
import { type PixelRays, project } from "../camera/projection.js";
import { dot, minus, type Vector } from "../camera/vector.js";
import type { CameraCalibration } from "../robot/calibration.js";

/** A cell that shows a face's paint, as its four neighbours do. Those of a fringe, which a sensor gives to edges, do not. */
export interface Spot {
  readonly face: number;
  /** The other face that it could show, if its hue lies between two. Otherwise the same. */
  readonly rival: number;
  readonly cell: number;
  /** The unit vector from the camera towards it. */
  readonly ray: Vector;
}

const UNREAD = UNPAINTED - 1;
/** Away from the picture's centre, a ball looks up to this much larger. */
const STRETCH = 1.2;

/** One picture's spots. Cells are read when they are first needed, since following the cube takes only those near it. */
export class Spots {
  readonly #cells: Picture;
  readonly #paints: PaintReader;
  readonly #camera: CameraCalibration;
  readonly #rays: PixelRays;
  readonly #labels: Int8Array;
  #all: Spot[] | undefined;

  constructor(cells: Picture, paints: PaintReader, camera: CameraCalibration, rays: PixelRays) {
    this.#cells = cells;
    this.#paints = paints;
    this.#camera = camera;
    this.#rays = rays;
    this.#labels = new Int8Array(cells.widthPx * cells.heightPx).fill(UNREAD);
  }

  get all(): readonly Spot[] {
    this.#all ??= this.#around(0, 0, Infinity);
    return this.#all;
  }

  /** Those whose rays pass within `radiusM` of a point. */
  near(pointM: Vector, radiusM: number): Spot[] {
    const offsetM = minus(pointM, this.#rays.originM);
    const leastM = Math.sqrt(dot(offsetM, offsetM) - radiusM * radiusM);
    const reach = (STRETCH * this.#camera.cameraMatrix[0] * radiusM) / leastM;
    const spots = this.#all ?? this.#around(...project(this.#camera, pointM), reach);
    return spots.filter(({ ray }) => dot(ray, offsetM) > leastM);
  }

  /** In a square, but for the picture's border. */
  #around(x: number, y: number, reach: number): Spot[] {
    const { widthPx, heightPx } = this.#cells;
    const [left, right] = [Math.max(1, Math.ceil(x - reach)), Math.min(widthPx - 2, x + reach)];
    const [top, bottom] = [Math.max(1, Math.ceil(y - reach)), Math.min(heightPx - 2, y + reach)];
    const spots: Spot[] = [];
    for (let row = top; row <= bottom; row++) {
      for (let column = left; column <= right; column++) {
        const spot = this.#spotAt(row * widthPx + column);
        if (spot) spots.push(spot);
      }
    }
    return spots;
  }

  #spotAt(cell: number): Spot | undefined {
    const face = this.#labelAt(cell);
    if (face === UNPAINTED) return undefined;
    const rival = this.#paints.rivalOf(face, this.#cells, cell);
    const { widthPx } = this.#cells;
    for (const step of [-1, 1, -widthPx, widthPx]) {
      const neighbour = this.#labelAt(cell + step);
      if (neighbour !== face && neighbour !== rival) return undefined;
    }
    const { directions } = this.#rays;
    return {
      face,
      rival,
      cell,
      ray: [directions[3 * cell], directions[3 * cell + 1], directions[3 * cell + 2]],
    };
  }

  #labelAt(cell: number): number {
    if (this.#labels[cell] === UNREAD) this.#labels[cell] = this.#paints.label(this.#cells, cell);
    return this.#labels[cell];
  }
}
