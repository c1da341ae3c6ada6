import { readFileSync } from "node:fs";
import { PNG } from "pngjs";
import { expect } from "vitest";
import { shrink } from "../../src/camera/picture.js";
import { minus } from "../../src/camera/vector.js";
import { readPicture } from "../../src/cli/track/image-files.js";
import { bayerChannel } from "../../src/robot/image.js";
import { angleBetweenRad } from "../../src/robot/rotation.js";
import { referencePath } from "./reference.js";

export const photograph = (name) => readPicture(referencePath(`real-images/${name}.png`));

export const maskOf = (name) =>
  PNG.sync.read(readFileSync(referencePath(`real-images/${name}.png`))).data.filter((_, i) => i % 4 === 0);

/** What a sensor would measure of a picture that is `factor` times its size. */
export function rawOf(picture, factor = 1) {
  const { widthPx, rgb } = shrink(picture, factor);
  const raw = new Uint8Array(rgb.length / 3);
  return raw.map((_, i) => rgb[3 * i + bayerChannel(Math.floor(i / widthPx), i % widthPx)]);
}

export const poseOf = (snapshot) => ({ position: snapshot.slice(9, 12), orientation: snapshot.slice(12) });

export function expectFound(pose, truth, withinM = 0.003, withinRad = 0.06) {
  expect(pose.confidence).toBeGreaterThanOrEqual(0.75);
  expect(Math.max(...minus(pose.position, truth.position).map(Math.abs))).toBeLessThan(withinM);
  expect(angleBetweenRad(pose.orientation, truth.orientation)).toBeLessThan(withinRad);
}
