import { existsSync, statSync } from "node:fs";
import { encode as encodeJpeg } from "jpeg-js";
import { PNG } from "pngjs";
import { outlineOf } from "../../camera/cube-faces.js";
import type { Picture } from "../../camera/picture.js";
import type { CameraRig } from "../../camera/rig.js";
import { refusal } from "../../config/user-file.js";
import type { SceneObject } from "../../robot/objects.js";
import { CONFIDENT, type Estimate } from "../../tracking/estimate.js";
import { save } from "../save.js";

const JPEG_QUALITY = 95;
const DASH_PX = 4;

/** Writes the pictures side by side, with the object's outline: dashed if it is doubtful, and none if nothing fits. */
export function writeOverlay(
  path: string,
  rig: CameraRig,
  pictures: readonly Picture[],
  object: SceneObject,
  pose: Estimate,
): Promise<void> {
  const image = new PNG({
    width: pictures.reduce((sum, { widthPx }) => sum + widthPx, 0),
    height: Math.max(...pictures.map(({ heightPx }) => heightPx)),
  });
  let leftPx = 0;
  for (const [camera, { widthPx, heightPx, rgb }] of pictures.entries()) {
    const outlined = { widthPx, heightPx, rgb: rgb.slice() };
    for (const corners of pose.confidence > 0 ? outlineOf(rig[camera], object, pose) : []) {
      for (const [i, corner] of corners.entries()) {
        drawLine(outlined, corner, corners[(i + 1) % corners.length], pose.confidence < CONFIDENT);
      }
    }
    for (let i = 0; i < widthPx * heightPx; i++) {
      const at = 4 * (Math.floor(i / widthPx) * image.width + leftPx + (i % widthPx));
      for (let channel = 0; channel < 3; channel++) image.data[at + channel] = outlined.rgb[3 * i + channel];
      image.data[at + 3] = 255;
    }
    leftPx += widthPx;
  }
  const bytes = /\.jpe?g$/i.test(path) ? encodeJpeg(image, JPEG_QUALITY).data : PNG.sync.write(image);
  return save([bytes], path, { replace: true });
}

/** An earlier overlay is replaced, but a photograph must not be. */
export function checkOverlayPath(path: string, imagePaths: readonly string[]): void {
  const identity = (file: string): string => `${statSync(file).dev} ${statSync(file).ino}`;
  if (existsSync(path) && imagePaths.some((image) => identity(image) === identity(path))) {
    throw refusal(path, "is one of the images; give the overlay another name");
  }
}

function drawLine({ widthPx, heightPx, rgb }: Picture, from: number[], to: number[], dashed: boolean): void {
  // One way only, so that the two faces of an edge draw the same dashes.
  const [[fromX, fromY], [toX, toY]] = from[0] < to[0] ? [from, to] : [to, from];
  const steps = Math.min(Math.ceil(Math.hypot(toX - fromX, toY - fromY)), widthPx + heightPx);
  for (let step = 0; step <= steps; step++) {
    const x = Math.round(fromX + ((toX - fromX) * step) / steps);
    const y = Math.round(fromY + ((toY - fromY) * step) / steps);
    const inGap = dashed && Math.floor(step / DASH_PX) % 2 === 1;
    if (inGap || !(x >= 0 && x < widthPx && y >= 0 && y < heightPx)) continue;
    rgb.fill(255, 3 * (y * widthPx + x), 3 * (y * widthPx + x + 1));
  }
}
