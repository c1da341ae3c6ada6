import { readdirSync } from "node:fs";
import { join } from "node:path";
import type { CameraRig } from "../camera/rig.js";
import { messageOf } from "../common/errors.js";
import { parseCalibration } from "../config/calibration-file.js";
import { refuse } from "../config/schema.js";
import { refusal } from "../config/user-file.js";
import type { CameraCalibration } from "../robot/calibration.js";
import { CAMERA_NAMES, IMAGE_WIDTH_PX } from "../robot/image.js";
import { readUserFile } from "./read-file.js";

const CAMERA_IN_NAME = /camera(60|180|300)(?!\d)/;
/** A set of files is named by what they have in common. */
const ANY_CAMERA = "camera*";
/** The real robot keeps these beside its calibrations for other image sizes. */
const STANDARD_SET = `${ANY_CAMERA}_cropped_and_downsampled.yml`;

const FOLDER_FIXES: Readonly<Record<string, string>> = {
  ENOENT: "no such folder; check the path",
  ENOTDIR: "this is not a folder; name the one that holds the three calibration files",
};

interface LoadedRig {
  readonly rig: CameraRig;
  readonly paths: string[];
}

type Size = Pick<CameraCalibration, "widthPx" | "heightPx">;

/**
 * Reads the three files whose names differ only in the camera's: the standard ones, or else the only such set. They
 * must be for the robot's frames, unless `imageSize` is given. Then the one set of that size is preferred, and it is
 * for the caller to compare sizes.
 */
export function loadCameraRig(folder: string, imageSize?: Size): LoadedRig {
  const names = listFolder(folder).filter(
    (name) => /^[^.].*\.ya?ml$/.test(name) && CAMERA_IN_NAME.test(name),
  );
  const filesOf = (set: string): string[] => CAMERA_NAMES.map((camera) => set.replace(ANY_CAMERA, camera));
  const load = (set: string): LoadedRig => {
    const paths = filesOf(set).map((name) => join(folder, name));
    return { rig: paths.map((path, i) => loadCamera(path, CAMERA_NAMES[i], !imageSize)), paths };
  };
  const sets = [...new Set(names.map((name) => name.replace(CAMERA_IN_NAME, ANY_CAMERA)))].sort();
  const whole = sets.filter((set) => filesOf(set).every((name) => names.includes(name)));
  const fitting = imageSize ? whole.map(load).filter(({ rig }) => haveSameSize(rig[0], imageSize)) : [];
  if (fitting.length === 1) return fitting[0];
  if (whole.length > 1 && !whole.includes(STANDARD_SET)) {
    throw refusal(folder, `holds several calibrations (${whole.join(", ")}); give a folder with only one`);
  }
  // Also when it lacks a file, so that another robot's set is not taken in its place.
  const set = sets.includes(STANDARD_SET) ? STANDARD_SET : (whole[0] ?? sets[0] ?? STANDARD_SET);
  const missing = filesOf(set).filter((name) => !names.includes(name));
  if (missing.length > 0)
    throw refusal(folder, `lacks ${missing.join(", ")}; each camera needs its calibration`);
  return load(set);
}

export const haveSameSize = (a: Size, b: Size): boolean =>
  a.widthPx === b.widthPx && a.heightPx === b.heightPx;

function listFolder(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch (error) {
    const { code = "" } = error as NodeJS.ErrnoException;
    throw refusal(folder, FOLDER_FIXES[code] ?? `cannot be read: ${messageOf(error)}`);
  }
}

function loadCamera(path: string, name: string, forFrames: boolean): CameraCalibration {
  const file = readUserFile(path);
  const camera = parseCalibration(file);
  if (camera.name !== name) {
    refuse(
      file,
      ["camera_name"],
      `is ${camera.name}, but the file is named for ${name}; correct one of them`,
    );
  }
  for (const [key, sizePx] of Object.entries({
    image_width: camera.widthPx,
    image_height: camera.heightPx,
  })) {
    if (!forFrames || sizePx === IMAGE_WIDTH_PX) continue;
    refuse(
      file,
      [key],
      `is ${sizePx}; use the calibration for the cropped and downsampled ${IMAGE_WIDTH_PX} px images`,
    );
  }
  return camera;
}
