import { readdirSync } from "node:fs";
import { join } from "node:path";
import { shrinkCalibration } from "../camera/picture.js";
import type { CameraRig } from "../camera/rig.js";
import { decodeText } from "../common/decode-text.js";
import { messageOf } from "../common/errors.js";
import { parseCalibration } from "../config/calibration-file.js";
import { refuse } from "../config/schema.js";
import { refusal } from "../config/user-file.js";
import type { CameraCalibration } from "../robot/calibration.js";
import { CAMERA_NAMES, IMAGE_WIDTH_PX } from "../robot/image.js";
import { readBytes } from "./read-bytes.js";
import { readUserFile } from "./read-file.js";

const CAMERA_NUMBERS = CAMERA_NAMES.map((name) => name.replace("camera", ""));
/** As in r1_camera60.yml, and as in camera_calib_60.yml. */
const NUMBER_IN_NAME = [/(?<=camera)(60|180|300)(?!\d)/g, /(?<!\d)(0?60|180|300)(?!\d)/g];
/** A set is named by what its files have in common. The real robot keeps this one beside those for other sizes. */
const STANDARD_SET = "camera*_cropped_and_downsampled.yml";
const FRAME_SIZE = { widthPx: IMAGE_WIDTH_PX, heightPx: IMAGE_WIDTH_PX };

const FOLDER_FIXES: Readonly<Record<string, string>> = {
  ENOENT: "no such folder; check the path",
  ENOTDIR: "this is not a folder; name the one that holds the three calibration files",
};

interface LoadedRig {
  readonly rig: CameraRig;
  readonly paths: string[];
}

type Size = Pick<CameraCalibration, "widthPx" | "heightPx">;

/** The files of camera60, camera180 and camera300, by the name of their set. A set may lack some. */
type FileSets = Map<string, (string | undefined)[]>;

/**
 * Reads the three files whose names differ only in the camera's number: the standard ones, or else the only such set.
 * They must be for the robot's frames, unless `imageSize` is given. Then the one set of that size is preferred, and it is
 * for the caller to compare sizes. A calibration serves for images of twice and half its size too.
 */
export function loadCameraRig(folder: string, imageSize?: Size): LoadedRig {
  const sets = findSets(folder);
  const read = (set: string): LoadedRig => {
    const paths = (sets.get(set) ?? []).map((name = "") => join(folder, name));
    return { rig: paths.map((path, i) => loadCamera(path, CAMERA_NAMES[i], !imageSize)), paths };
  };
  const names = [...sets.keys()].sort();
  const whole = names.filter((set) => isWhole(sets.get(set)));
  const fitting = imageSize ? whole.map(read).filter(({ rig }) => haveSameSize(rig[0], imageSize)) : [];
  if (fitting.length === 1) return fitting[0];
  if (whole.length > 1 && !whole.includes(STANDARD_SET)) {
    throw refusal(folder, `holds several calibrations (${whole.join(", ")}); give a folder with only one`);
  }
  // Also when it lacks a file, so that another robot's set is not taken in its place.
  const set = sets.has(STANDARD_SET) ? STANDARD_SET : (whole[0] ?? names[0] ?? STANDARD_SET);
  const missing = CAMERA_NUMBERS.filter((_, i) => !sets.get(set)?.[i]).map((each) => set.replace("*", each));
  if (missing.length > 0)
    throw refusal(folder, `lacks ${missing.join(", ")}; each camera needs its calibration`);
  const { rig, paths } = read(set);
  return { rig: rig.map((camera) => scaledTo(camera, imageSize ?? FRAME_SIZE)), paths };
}

/** By the strictest way of naming that gives a set. Files with no number in their names go by `camera_name`. */
function findSets(folder: string): FileSets {
  const names = listFolder(folder).filter((name) => /^[^.].*\.ya?ml$/i.test(name));
  const [strict, loose] = NUMBER_IN_NAME.map((pattern) => setsByName(names, pattern));
  if (strict.has(STANDARD_SET) || [...strict.values()].some(isWhole)) return strict;
  if (loose.size > 0) return loose;
  const cameras = names.map((name) => cameraNameIn(join(folder, name)));
  const files = CAMERA_NAMES.map((camera) => {
    const [file, ...others] = names.filter((_, i) => cameras[i] === camera);
    if (others.length === 0) return file;
    throw refusal(
      folder,
      `holds several calibrations of ${camera} (${[file, ...others].join(", ")}); keep one`,
    );
  });
  return new Map(files.some(Boolean) ? [["a file with camera_name: camera*", files]] : []);
}

/** Without parsing, so that a fault in a file of another kind does no harm. */
function cameraNameIn(path: string): string | undefined {
  return /^[^#\n]*camera_name["']?\s*:\s*["']?(camera\d+)/m.exec(decodeText(readBytes(path), path))?.[1];
}

function setsByName(names: readonly string[], pattern: RegExp): FileSets {
  const sets: FileSets = new Map();
  for (const name of names) {
    for (const { 0: number, index } of name.matchAll(pattern)) {
      const set = `${name.slice(0, index)}*${name.slice(index + number.length)}`;
      const files = sets.get(set) ?? CAMERA_NAMES.map(() => undefined);
      sets.set(set, files.with(CAMERA_NUMBERS.indexOf(String(Number(number))), name));
    }
  }
  return sets;
}

const isWhole = (files: readonly (string | undefined)[] | undefined): boolean =>
  files?.every(Boolean) ?? false;

/** The cameras capture 540 px, and frames are those images halved. Any other size would be a guess at a crop. */
function scaledTo(camera: CameraCalibration, size: Size): CameraCalibration {
  const scaled = [2, 1 / 2].map((factor) => shrinkCalibration(camera, factor));
  return scaled.find((each) => haveSameSize(each, size)) ?? camera;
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
  const { widthPx, heightPx } = scaledTo(camera, FRAME_SIZE);
  for (const [key, sizePx] of Object.entries({ image_width: widthPx, image_height: heightPx })) {
    if (!forFrames || sizePx === IMAGE_WIDTH_PX) continue;
    refuse(
      file,
      [key],
      `is ${sizePx}; use the calibration for the cropped images, which are ${2 * IMAGE_WIDTH_PX} or ${IMAGE_WIDTH_PX} px square`,
    );
  }
  return camera;
}
