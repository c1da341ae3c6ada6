import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { readUserFile } from "../../src/cli/read-file.js";
import { parseCalibration } from "../../src/config/calibration-file.js";
import { parseUserFile } from "../../src/config/user-file.js";
import { referencePath, referenceTest } from "../support/reference.js";
import { CALIBRATION, refusalOf } from "../support/user-files.js";

const parse = (text) => parseCalibration(parseUserFile(text, "camera.yml"));

referenceTest("real calibrations load", () => {
  const names = readdirSync(referencePath("camera-calibration"));
  expect(names).toHaveLength(7);
  for (const name of names) {
    const calibration = parseCalibration(readUserFile(referencePath(`camera-calibration/${name}`)));
    expect(name).toContain(calibration.name);
    expect(calibration.widthPx).toBe(name.includes("full") ? 720 : 270);
  }
});

test("matrices are read row by row", () => {
  expect(parse(CALIBRATION)).toEqual({
    name: "camera60",
    widthPx: 320,
    heightPx: 240,
    cameraMatrix: [300, 0, 160, 0, 301, 120, 0, 0, 1],
    distortion: [-0.2, 0.1, 0, 0, 1e-5],
    worldToCamera: [1, 0, 0, 0, 0, -1, 0, 0, 0, 0, -1, 0.5, 0, 0, 0, 1],
  });
});

test("OpenCV's header, tags and column vectors are accepted", () => {
  const body = CALIBRATION.replace("rows: 1, cols: 5", "rows: 5, cols: 1").replaceAll(
    "{",
    "!!opencv-matrix {dt: d, ",
  );
  expect(parse(`%YAML:1.0\n---\n${body}`)).toEqual(parse(CALIBRATION));
});

test.each([
  ["320", "320.5", "2: image_width is 320.5"],
  ["rows: 3", "rows: 2", "4: camera_matrix.rows is 2; it must be 3"],
  ["[300,", "[0,", "4: camera_matrix.data[0] is 0; the rows must be"],
  [", 1e-05", "", "5: distortion_coefficients.data is a list of 4; it must be a list of 5"],
  ["0.5, 0, 0, 0, 1", "0, 0, 0, 0.5, 1", "6: tf_world_to_camera.data[14] is 0.5; list the matrix row by row"],
  ["-1, 0.5", "1, 0.5", "6: tf_world_to_camera.data is not a rigid transform"],
  ["[1, 0, 0, 0", "[2, 0, 0, 0", "6: tf_world_to_camera.data is not a rigid transform"],
])("%s changed to %s is refused", (from, to, message) => {
  expect(refusalOf(() => parse(CALIBRATION.replace(from, to)))).toContain(`camera.yml:${message}`);
});
