import { decode as decodeJpeg } from "jpeg-js";
import { PNG } from "pngjs";
import type { Picture } from "../../camera/picture.js";
import type { CameraRig } from "../../camera/rig.js";
import { messageOf } from "../../common/errors.js";
import { refusal } from "../../config/user-file.js";
import { demosaic } from "../../robot/image.js";
import { haveSameSize, loadCameraRig } from "../calibration-folder.js";
import { readBytes } from "../read-bytes.js";

const MAX_IMAGE_BYTES = 64 * 2 ** 20;
/** A small file can claim any size. */
const MAX_MEGAPIXELS = 25;
const PNG_START = Buffer.from("\x89PNG", "latin1");
const JPEG_START = Buffer.of(0xff, 0xd8);

/** Four bytes per pixel. */
interface Decoded {
  readonly width: number;
  readonly height: number;
  readonly data: Uint8Array;
}

/** Reads frames of three image files each, and the calibration that is for their size. */
export function loadFrames(
  paths: readonly string[],
  folder: string,
): { rig: CameraRig; frames: Picture[][] } {
  const pictures = paths.map(readPicture);
  const { rig, paths: calibrationPaths } = loadCameraRig(folder, pictures[0]);
  const frames: Picture[][] = [];
  for (const [i, picture] of pictures.entries()) {
    const camera = i % rig.length;
    if (!haveSameSize(picture, rig[camera])) {
      const [has, wanted] = [picture, rig[camera]].map(({ widthPx, heightPx }) => `${widthPx}×${heightPx}`);
      throw refusal(
        paths[i],
        `is ${has} px, but ${calibrationPaths[camera]} is for ${wanted}; give images and a calibration of one size`,
      );
    }
    if (camera === 0) frames.push(pictures.slice(i, i + rig.length));
  }
  return { rig, frames };
}

/** An image with no colour is taken for a raw one. */
export function readPicture(path: string): Picture {
  const { width: widthPx, height: heightPx, data } = decode(path);
  const rgb = new Uint8Array(3 * widthPx * heightPx);
  let grey = true;
  for (let from = 0, to = 0; to < rgb.length; from += 4, to += 3) {
    for (let channel = 0; channel < 3; channel++) rgb[to + channel] = data[from + channel];
    grey &&= data[from] === data[from + 1] && data[from] === data[from + 2];
  }
  if (!grey) return { widthPx, heightPx, rgb };
  const raw = new Uint8Array(widthPx * heightPx).map((_, i) => rgb[3 * i]);
  return { widthPx, heightPx, rgb: demosaic(raw, 0, widthPx) };
}

function decode(path: string): Decoded {
  const { buffer, length } = readBytes(path, MAX_IMAGE_BYTES);
  const bytes = Buffer.from(buffer, 0, length);
  const startsWith = (start: Buffer): boolean => bytes.subarray(0, start.length).equals(start);
  if (!startsWith(PNG_START) && !startsWith(JPEG_START)) {
    throw refusal(
      path,
      `is ${length === 0 ? "empty" : "not an image that can be read"}; give a PNG or JPEG file`,
    );
  }
  try {
    if (startsWith(JPEG_START)) return decodeJpeg(bytes, { maxResolutionInMP: MAX_MEGAPIXELS });
    // The width and the height, in the chunk that comes first.
    if (bytes.readUInt32BE(16) * bytes.readUInt32BE(20) <= MAX_MEGAPIXELS * 1e6) return PNG.sync.read(bytes);
  } catch (error) {
    throw refusal(path, `is damaged or cut short (${messageOf(error)}); save or copy it again`);
  }
  throw refusal(path, `has over ${MAX_MEGAPIXELS} million pixels; check that it is the right file`);
}
