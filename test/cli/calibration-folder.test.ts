import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { DEFAULT_RIG } from "../../src/camera/rig.js";
import { loadCameraRig } from "../../src/cli/calibration-folder.js";
import { calibrationKeys } from "../../src/config/calibration-file.js";
import { referencePath, referenceTest } from "../support/reference.js";
import { scratchFile } from "../support/server.js";

/** Each set is a name with `*` for the camera's. */
function folderWith(sets, rig = DEFAULT_RIG, names = rig.map(({ name }) => name)) {
  const folder = scratchFile("calibration");
  mkdirSync(folder);
  for (const set of sets) {
    for (const [i, name] of names.entries()) {
      writeFileSync(join(folder, set.replace("*", name)), JSON.stringify(calibrationKeys(rig[i])));
    }
  }
  return folder;
}

referenceTest("real files load under both kinds of name, the standard one first", () => {
  const all = referencePath("camera-calibration");
  expect(basename(loadCameraRig(all).paths[1])).toBe("camera180_cropped_and_downsampled.yml");
  const folder = folderWith([]);
  for (const { name } of DEFAULT_RIG)
    copyFileSync(join(all, `r1_${name}.yml`), join(folder, `r1_${name}.yml`));
  expect(loadCameraRig(folder).rig[2].cameraMatrix[0]).toBeCloseTo(296.2176);
});

test("a folder's one set is read, whatever else is there", () => {
  const folder = folderWith(["lab_*.yaml", "._lab_*.yaml", "*.txt"]);
  expect(JSON.stringify(loadCameraRig(folder).rig)).toBe(JSON.stringify(DEFAULT_RIG));
});

test.each(["camera_calib_*.yml", "Cam-*.YAML", "*.yml", "robot180_cam*.yml"])(
  "files named %s are read",
  (set) => {
    const folder = folderWith([set], DEFAULT_RIG, ["60", "180", "300"]);
    expect(JSON.stringify(loadCameraRig(folder).rig)).toBe(JSON.stringify(DEFAULT_RIG));
  },
);

test("files with no number go by the camera that they name", () => {
  const folder = folderWith(["*.yml"], DEFAULT_RIG, ["right", "front", "left"]);
  writeFileSync(join(folder, "robot.yml"), "can_ports: [can0]");
  writeFileSync(join(folder, "broken.yml"), "a: [");
  expect(loadCameraRig(folder).paths.map((path) => basename(path))).toEqual([
    "right.yml",
    "front.yml",
    "left.yml",
  ]);
});

test("a set with the cameras' whole names is preferred", () => {
  const folder = folderWith(["*.yml"]);
  for (const number of [60, 180, 300]) writeFileSync(join(folder, `notes_${number}.yml`), "");
  expect(basename(loadCameraRig(folder).paths[0])).toBe("camera60.yml");
});

test("a calibration serves both the cameras' 540 px images and the frames", () => {
  const doubled = loadCameraRig(folderWith(["*.yml"]), { widthPx: 540, heightPx: 540 }).rig;
  expect(doubled[0]).toMatchObject({ widthPx: 540, cameraMatrix: [588, 0, 269.5, 0, 588, 269.5, 0, 0, 1] });
  expect(JSON.stringify(loadCameraRig(folderWith(["*.yml"], doubled)).rig)).toBe(JSON.stringify(DEFAULT_RIG));
});

test.each([
  [() => folderWith(["calib_*.yml"], DEFAULT_RIG.slice(1), ["180", "300"]), "lacks calib_60.yml;"],
  [() => folderWith(["*.yml"], DEFAULT_RIG, ["a", "b"]), "lacks a file with camera_name: camera300;"],
  [() => folderWith(["*.yml", "old_*.yml"], DEFAULT_RIG, ["a", "b", "c"]), "of camera60 (a.yml, old_a.yml)"],
  [() => folderWith(["r1_*.yml", "r2_*.yml"]), "several calibrations (r1_camera*.yml, r2_camera*.yml)"],
  [() => folderWith(["r1_*.yml"], DEFAULT_RIG.slice(1)), "lacks r1_camera60.yml;"],
  [() => folderWith([]), "lacks camera60_cropped_and_downsampled.yml, camera180"],
  [
    () => folderWith(["*.yml"], DEFAULT_RIG, ["camera180", "camera60", "camera300"]),
    "is camera180, but the file",
  ],
  [
    () => folderWith(["*.yml"], DEFAULT_RIG.with(1, { ...DEFAULT_RIG[1], widthPx: 720 })),
    "image_width is 720",
  ],
  [() => scratchFile("absent"), "no such folder"],
  [() => scratchFile("camera60.yml", ""), "not a folder"],
])("folder %# is refused with its cause", (make, message) => {
  expect(() => loadCameraRig(make())).toThrow(message);
});
