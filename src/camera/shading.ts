/** Red, green and blue, from 0 to 255. */
export type Color = readonly number[];

/** The real arena is lit diffusely from above. The three shares add up to 1. */
export const LIGHT = { ambient: 0.45, overhead: 0.3, fromCamera: 0.25 } as const;

/** Takes `#rrggbb`. */
export function parseColor(hex: string): Color {
  return [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16));
}

/** The factor on a surface's colour, from the cosines between its normal and the ways up and to the camera. */
export function brightness(upward: number, facing: number): number {
  return LIGHT.ambient + (LIGHT.overhead * (1 + upward)) / 2 + LIGHT.fromCamera * facing;
}
