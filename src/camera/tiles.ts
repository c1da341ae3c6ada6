import { IMAGE_WIDTH_PX } from "../robot/image.js";
import { dot, minus, type Vector } from "./vector.js";

export const TILE_PX = 6;
const TILES_PER_ROW = IMAGE_WIDTH_PX / TILE_PX;
/** Tiles are first ruled out in square blocks of this many a side. */
const BLOCK_TILES = 5;

/** Holds all the rays of a square of pixels. */
interface Cone {
  readonly row: number;
  readonly column: number;
  readonly x: number;
  readonly y: number;
  readonly z: number;
  /** Its radius at a distance of 1. */
  readonly spread: number;
  readonly parts: readonly Cone[];
}

/** Finds the parts of an image that a shape may cover. It compares rays, so it holds under any lens distortion. */
export class Tiles {
  readonly #blocks: Cone[];

  constructor(directions: Float32Array) {
    const rayAt = (row: number, column: number): Vector => {
      const at = 3 * (row * IMAGE_WIDTH_PX + column);
      return [directions[at], directions[at + 1], directions[at + 2]];
    };
    const cones = (top: number, left: number, count: number, sizePx: number): Cone[] =>
      Array.from({ length: count * count }, (_, i) => {
        const [row, column] = [top + Math.floor(i / count) * sizePx, left + (i % count) * sizePx];
        const axis = rayAt(row + sizePx / 2, column + sizePx / 2);
        const corners = [0, sizePx - 1].flatMap((r) =>
          [0, sizePx - 1].map((c) => rayAt(row + r, column + c)),
        );
        const spread = Math.max(...corners.map((corner) => Math.hypot(...minus(corner, axis))));
        const parts = sizePx > TILE_PX ? cones(row, column, BLOCK_TILES, TILE_PX) : [];
        return { row, column, x: axis[0], y: axis[1], z: axis[2], spread, parts };
      });
    this.#blocks = cones(0, 0, TILES_PER_ROW / BLOCK_TILES, BLOCK_TILES * TILE_PX);
  }

  /** The top left pixel of each tile that may show part of a capsule, whose ends are given from the camera. */
  near(fromM: Vector, toM: Vector, radiusM: number): { row: number; column: number }[] {
    const found: Cone[] = [];
    collect(this.#blocks, fromM, minus(toM, fromM), radiusM, found);
    return found;
  }
}

function collect(cones: readonly Cone[], fromM: Vector, axis: Vector, radiusM: number, found: Cone[]): void {
  const fromFrom = dot(fromM, fromM);
  const fromAxis = dot(fromM, axis);
  const axisAxis = dot(axis, axis);
  const farthestM = Math.sqrt(fromFrom + Math.max(0, 2 * fromAxis + axisAxis)) + radiusM;
  for (const cone of cones) {
    // The squared distance from the cone's middle ray to the point `from + s * axis` is a + 2bs + cs².
    const rayFrom = cone.x * fromM[0] + cone.y * fromM[1] + cone.z * fromM[2];
    const rayAxis = cone.x * axis[0] + cone.y * axis[1] + cone.z * axis[2];
    const b = fromAxis - rayFrom * rayAxis;
    const c = axisAxis - rayAxis * rayAxis;
    const s = c > 0 ? Math.min(1, Math.max(0, -b / c)) : 0;
    const reachM = radiusM + cone.spread * farthestM;
    if (fromFrom - rayFrom * rayFrom + s * (2 * b + s * c) > reachM * reachM) continue;
    if (cone.parts.length > 0) collect(cone.parts, fromM, axis, radiusM, found);
    else found.push(cone);
  }
}
