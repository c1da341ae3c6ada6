import { expect } from "vitest";

const colors = ["#808080"];
export const box = (x, y, z, massKg = 0.05) => ({ shape: "box", sizeM: [x, y, z], massKg, colors });
export const sphere = (r, massKg = 0.05) => ({
  shape: "sphere",
  sizeM: [2 * r, 2 * r, 2 * r],
  massKg,
  colors,
});
export const capsule = (r, length, massKg = 0.05) => ({
  shape: "capsule",
  sizeM: [2 * r, 2 * r, length],
  massKg,
  colors,
});
export const at = (x, y, z, orientation = [0, 0, 0, 1]) => ({ position: [x, y, z], orientation });
export const near = (values, tolerance) =>
  [...values].map((value) => expect.closeTo(value, -Math.log10(2 * tolerance)));
