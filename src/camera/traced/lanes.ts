import { BLOCK_WORLDS } from "../../compute/back-ends/translate.js";

/** A block of a kernel is a square of pixels, since a solid that misses all of a block costs almost nothing. */
const TILE_PX = Math.sqrt(BLOCK_WORLDS);

/** How many lanes a square picture takes. */
export const laneCount = (sizePx: number): number => BLOCK_WORLDS * Math.ceil(sizePx / TILE_PX) ** 2;

/** Each pixel's lane, row by row. Within a tile they run in Z order, so that narrower kernels get squares too. */
export function lanesOf(sizePx: number): Int32Array {
  return Int32Array.from({ length: sizePx * sizePx }, (_, i) => {
    const [row, column] = [Math.floor(i / sizePx), i % sizePx];
    const tile = Math.floor(row / TILE_PX) * Math.ceil(sizePx / TILE_PX) + Math.floor(column / TILE_PX);
    return BLOCK_WORLDS * tile + 4 * (row & 2) + 2 * (column & 2) + 2 * (row & 1) + (column & 1);
  });
}
