import fc from "fast-check";
import { expect, test } from "vitest";
import { frameToken, snapshotOf } from "../../src/camera/frame-token.js";
import { project } from "../../src/camera/projection.js";
import { renderFrame } from "../../src/camera/renderer.js";
import { DEFAULT_RIG } from "../../src/camera/rig.js";
import { fingerCapsules } from "../../src/camera/shapes.js";
import { fillCube } from "../../src/camera/silhouette.js";
import { TriFingerError } from "../../src/common/errors.js";
import { convertImage, IMAGE_PIXELS, splitFrame } from "../../src/robot/image.js";
import { tipPositions } from "../../src/robot/kinematics.js";
import { PRO } from "../../src/robot/models/pro.js";
import { CUBE_SCENE, EMPTY_SCENE } from "../support/scenes.js";

const INITIAL = [0, 0.9, -1.7, 0, 0.9, -1.7, 0, 0.9, -1.7];
/** The fingers point up, away from the arena. */
const RAISED = [0, 3, 0, 0, 3, 0, 0, 3, 0];
const draw = (snapshot, scene = CUBE_SCENE) => splitFrame(renderFrame(DEFAULT_RIG, scene, snapshot));
const between = (min, max) => fc.integer({ min: 1000 * min, max: 1000 * max }).map((value) => value / 1000);

function colorAt(image, [column, row]) {
  const at = 3 * (270 * Math.round(row) + Math.round(column));
  return [...convertImage(image, "rgb").subarray(at, at + 3)];
}

test("the drawn fingertips are where kinematics puts them", () => {
  const property = fc.property(fc.array(between(-2, 2), { minLength: 9, maxLength: 9 }), (joints) => {
    const tips = new Float64Array(9);
    tipPositions(PRO, joints, tips);
    const spheres = fingerCapsules(PRO, joints).filter(({ fromM, toM }) => String(fromM) === String(toM));
    expect(spheres.flatMap(({ fromM }) => fromM)).toEqual(
      [...tips].map((value) => expect.closeTo(value, 12)),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 20 });
});

test("a cube covers the pixels of its projected outline, and no others", () => {
  const empty = draw(RAISED);
  const property = fc.property(between(-0.09, 0.09), between(-0.09, 0.09), (x, y) => {
    for (const [i, image] of draw([...RAISED, x, y, 0.0325, 0, 0, 0, 1]).entries()) {
      const outline = new Uint8Array(IMAGE_PIXELS);
      fillCube(DEFAULT_RIG[i], [x, y, 0.0325], 0.065, outline);
      const wrong = image.filter((value, at) => (value !== empty[i][at]) !== outline[at] > 0).length;
      // The outline's edges are straight, and the lens bends the cube's.
      expect(wrong / outline.filter(Boolean).length).toBeLessThan(0.02);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 5 });
});

test("a finger hides what is behind it, and is hidden by what is in front", () => {
  const tips = new Float64Array(9);
  tipPositions(PRO, INITIAL, tips);
  const tip = [...tips.subarray(0, 3)];
  const toCamera = [0.25, 0.25, 0.39].map((value, axis) => value - tip[axis]);
  const colorWithCubeAt = (share) => {
    const center = tip.map((value, axis) => value + share * toCamera[axis]);
    return colorAt(draw([...INITIAL, ...center, 0, 0, 0, 1])[0], project(DEFAULT_RIG[0], tip));
  };
  expect(colorWithCubeAt(-0.18)).toEqual(colorAt(draw(INITIAL)[0], project(DEFAULT_RIG[0], tip)));
  expect(Math.min(...colorWithCubeAt(-0.18))).toBeGreaterThan(50);
  expect(Math.min(...colorWithCubeAt(0.3))).toBe(0);
});

test("faces have their colours, and the top is lit best", () => {
  const [image] = draw([...RAISED, 0, 0, 0.0325, 0, 0, 0, 1]);
  const [top, front] = [
    [0, 0, 0.065],
    [0.0325, 0, 0.0325],
  ].map((point) => colorAt(image, project(DEFAULT_RIG[0], point)));
  expect([top.map(Boolean), front.map(Boolean)]).toEqual([
    [false, false, true],
    [true, false, false],
  ]);
  expect(top[2]).toBeGreaterThan(front[0] + 20);
});

test("convertImage gives each format, and refuses anything else", () => {
  const raw = new Uint8Array(IMAGE_PIXELS).map((_, i) => [200, 100, 50][(Math.floor(i / 270) % 2) + (i % 2)]);
  expect([...convertImage(raw).subarray(-3)]).toEqual([50, 100, 200]);
  expect([...convertImage(raw, "rgb").subarray(0, 3)]).toEqual([200, 100, 50]);
  expect(new Set(convertImage(raw, "gray"))).toEqual(new Set([124]));
  expect(() => convertImage(raw, "hsv")).toThrow("use bgr, rgb or gray");
  expect(() => convertImage(convertImage(raw))).toThrow("not raw");
});

test("a token holds its snapshot, and any other bytes are refused or drawn", () => {
  const snapshot = [...INITIAL, 0.1, 0, 0.05, 0, 0.6, 0, 0.8];
  expect(snapshotOf(CUBE_SCENE, frameToken({ publishedId: 0, snapshot }))).toEqual(snapshot.map(Math.fround));
  expect(() =>
    snapshotOf(CUBE_SCENE, frameToken({ publishedId: 0, snapshot: snapshot.with(15, 0) })),
  ).toThrow("name no frame");
  expect(() =>
    snapshotOf(CUBE_SCENE, frameToken({ publishedId: 0, snapshot: snapshot.with(0, Number.NaN) })),
  ).toThrow("name no frame");
  const tokens = fc.oneof(fc.uint8Array({ maxLength: 70 }), fc.uint8Array({ minLength: 36, maxLength: 36 }));
  const property = fc.property(tokens, (token) => {
    let decoded;
    try {
      decoded = snapshotOf(EMPTY_SCENE, token);
    } catch (error) {
      return error instanceof TriFingerError;
    }
    return draw(decoded, EMPTY_SCENE).length === 3;
  });
  fc.assert(property, { seed: 1, numRuns: 12 });
});
