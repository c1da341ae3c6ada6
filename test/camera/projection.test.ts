import { expect, test } from "vitest";
import { pixelRays, project } from "../../src/camera/projection.js";
import { DEFAULT_RIG } from "../../src/camera/rig.js";
import { readUserFile } from "../../src/cli/read-file.js";
import { parseCalibration } from "../../src/config/calibration-file.js";
import { referenceJson, referencePath, referenceTest } from "../support/reference.js";

const real = (name) => parseCalibration(readUserFile(referencePath(`camera-calibration/${name}`)));
const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

referenceTest("projection matches OpenCV's to 0.01 px", () => {
  const vectors = referenceJson("vectors/projection.json");
  const names = [...new Set(vectors.map(({ calibration }) => calibration))];
  const cameras = Object.fromEntries(names.map((name) => [name, real(name)]));
  expect(names).toHaveLength(3);
  for (const { calibration, world, pixel } of vectors) {
    expect(distance(project(cameras[calibration], world), pixel)).toBeLessThan(0.01);
  }
});

referenceTest("a pixel's ray projects back onto it, even in the corners of the most distorted lens", () => {
  const camera = real("camera180_cropped_and_downsampled.yml");
  const { originM, directions } = pixelRays(camera);
  for (const row of [0, 77, 135, 269]) {
    for (const column of [0, 135, 200, 269]) {
      const point = originM.map((value, axis) => value + 0.5 * directions[3 * (270 * row + column) + axis]);
      expect(distance(project(camera, point), [column, row])).toBeLessThan(0.01);
    }
  }
});

test("the default cameras stand upright, and look at the table's centre", () => {
  for (const camera of DEFAULT_RIG) {
    expect(distance(project(camera, [0, 0, 0]), [134.5, 134.5])).toBeLessThan(1e-9);
    const [column, row] = project(camera, [0, 0, 0.1]);
    expect(column).toBeCloseTo(134.5);
    expect(row).toBeLessThan(110);
  }
});

referenceTest("the default cameras see the arena much as real ones do", () => {
  for (const camera of DEFAULT_RIG) {
    const point = [0.1, -0.08, 0.03];
    expect(distance(project(camera, point), project(real(`r1_${camera.name}.yml`), point))).toBeLessThan(15);
  }
});
