import type { Picture } from "../../camera/picture.js";
import type { CameraRig } from "../../camera/rig.js";
import { refusal } from "../../config/user-file.js";
import { demosaic } from "../../robot/image.js";
import { haveSameSize, loadCameraRig } from "../calibration-folder.js";
import { type ImageFile, openImage } from "./png-jpeg.js";

/** Reads frames of three image files each, and the calibration that is for their size. */
export function loadFrames(
  paths: readonly string[],
  folder: string,
): { rig: CameraRig; frames: Picture[][] } {
  const first = openImage(paths[0]);
  const { rig, paths: calibrationPaths } = loadCameraRig(folder, first);
  // Every size is checked before any image is decoded.
  const images = paths.map((path, i) => {
    const [image, camera] = [i === 0 ? first : openImage(path), i % rig.length];
    if (haveSameSize(image, rig[camera])) return image;
    const [has, wanted] = [image, rig[camera]].map(({ widthPx, heightPx }) => `${widthPx}×${heightPx}`);
    throw refusal(
      path,
      `is ${has} px, but ${calibrationPaths[camera]} is for ${wanted}; give images and a calibration of one size`,
    );
  });
  const frames: Picture[][] = [];
  while (images.length > 0) frames.push(images.splice(0, rig.length).map(pictureOf));
  return { rig, frames };
}

export const readPicture = (path: string): Picture => pictureOf(openImage(path));

/** An image with no colour is taken for a raw one. */
function pictureOf({ widthPx, heightPx, decode }: ImageFile): Picture {
  const data = decode();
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
