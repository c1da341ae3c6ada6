import type { CameraCalibration } from "../robot/calibration.js";
import { CAMERA_NAMES, IMAGE_WIDTH_PX } from "../robot/image.js";
import { cross, dot, scaled, unit, type Vector } from "./vector.js";

/** The calibrations of camera60, camera180 and camera300. */
export type CameraRig = readonly CameraCalibration[];

// Rounded from the calibrations of real TriFingerPro robots.
const FOCAL_LENGTH_PX = 294;
const DISTORTION = [-0.24, 0.11, 0, 0, 0];
const POSITIONS_M = [
  [0.25, 0.25, 0.39],
  [0, -0.27, 0.46],
  [-0.25, 0.25, 0.39],
];

/** Upright cameras that look at the table's centre. */
export const DEFAULT_RIG: CameraRig = CAMERA_NAMES.map((name, i) => {
  const centerPx = (IMAGE_WIDTH_PX - 1) / 2;
  return {
    name,
    widthPx: IMAGE_WIDTH_PX,
    heightPx: IMAGE_WIDTH_PX,
    cameraMatrix: [FOCAL_LENGTH_PX, 0, centerPx, 0, FOCAL_LENGTH_PX, centerPx, 0, 0, 1],
    distortion: DISTORTION,
    worldToCamera: lookAtOrigin(POSITIONS_M[i]),
  };
});

/** A camera's x points right, y down and z forward. */
function lookAtOrigin(positionM: Vector): number[] {
  const forward = unit(scaled(positionM, -1));
  const right = unit(cross(forward, [0, 0, 1]));
  const rows = [right, cross(forward, right), forward].flatMap((axis) => [...axis, -dot(axis, positionM)]);
  return [...rows, 0, 0, 0, 1];
}
