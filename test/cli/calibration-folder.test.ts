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

test.each([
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
