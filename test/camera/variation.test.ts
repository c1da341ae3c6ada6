import { expect, test } from "vitest";
import { renderFrame } from "../../src/camera/renderer.js";
import { DEFAULT_RIG } from "../../src/camera/rig.js";
import { REAL_IMAGE_VARIATION, renderVariedFrame } from "../../src/camera/variation.js";
import { CUBE_SCENE } from "../support/scenes.js";
import { INITIAL } from "../support/server.js";

const SNAPSHOT = [...INITIAL, 0, 0, 0.0325, 0, 0, 0, 1];
const PLAIN = renderFrame(DEFAULT_RIG, CUBE_SCENE, SNAPSHOT);
const render = (variation, seed = 1, snapshot = SNAPSHOT) =>
  Buffer.from(renderVariedFrame(DEFAULT_RIG, CUBE_SCENE, snapshot, variation, seed));
const mean = (frame, of = (level) => level) =>
  frame.reduce((sum, level, i) => sum + of(level, i), 0) / frame.length;

test("with no settings the picture is the plain one, and a seed always gives the same", () => {
  expect(render({}).equals(PLAIN)).toBe(true);
  const varied = render(REAL_IMAGE_VARIATION);
  expect([1, 2].map((seed) => render(REAL_IMAGE_VARIATION, seed).equals(varied))).toEqual([true, false]);
});

test("each setting does what its name says", () => {
  expect(mean(render({ exposure: [0.5, 0.5] })) / mean(PLAIN)).toBeCloseTo(0.5, 2);
  // Half of the pixels are green.
  expect(mean(render({ whiteBalance: [0.5, 0.5] })) / mean(PLAIN)).toBeCloseTo(0.75, 1);
  expect(Math.sqrt(mean(render({ noise: [4, 4] }), (level, i) => (level - PLAIN[i]) ** 2))).toBeCloseTo(4, 1);
  expect(render({ glare: [30, 30] }).reduce((most, level, i) => Math.max(most, level - PLAIN[i]), 0)).toBe(
    30,
  );
  const shaded = render({ shadow: [0.5, 0.5] });
  expect(PLAIN.reduce((least, level, i) => Math.min(least, shaded[i] / level || 1), 1)).toBeCloseTo(0.5, 1);

  const sharpness = (frame) => mean(frame, (level, i) => (level - (frame[i + 2] ?? level)) ** 2);
  const blurred = render({ blurPx: [1, 1] });
  expect(sharpness(blurred)).toBeLessThan(0.7 * sharpness(PLAIN));
  expect(mean(blurred) / mean(PLAIN)).toBeCloseTo(1, 2);

  const empty = renderFrame(DEFAULT_RIG, CUBE_SCENE, INITIAL);
  const repainted = [...render({ realColors: true }).entries()].filter(([i, level]) => level !== PLAIN[i]);
  expect(repainted.length).toBeGreaterThan(2000);
  expect(repainted.filter(([i]) => PLAIN[i] === empty[i]).length).toBeLessThan(20);
});

test("the noise changes with the snapshot", () => {
  const moved = SNAPSHOT.with(9, 1e-9);
  expect(render({}, 1, moved).equals(PLAIN)).toBe(true);
  expect(render({ noise: [2, 2] }, 1, moved).equals(render({ noise: [2, 2] }))).toBe(false);
});
