import type { CameraCalibration } from "../robot/calibration.js";
import { CAMERA_NAMES, IMAGE_WIDTH_PX } from "../robot/image.js";
import { PRO_ARENA } from "../robot/models/pro.js";
import { hasGeometry, type RobotBuild, sceneFor } from "../robot/scene.js";
import { cross, dot, scaled, unit, type Vector } from "./vector.js";

/** The calibrations of camera60, camera180 and camera300. */
export type CameraRig = readonly CameraCalibration[];

// Rounded from the calibrations of real TriFingerPro robots. The TriFingerEdu is taken to have the same lenses.
const FOCAL_LENGTH_PX = 294;
const DISTORTION = [-0.24, 0.11, 0, 0, 0];

/** Upright cameras that look at the table's centre. A robot of no known model gets the TriFingerPro's. */
export function defaultRig(build: RobotBuild): CameraRig {
  const { cameraPositionsM } = hasGeometry(build) ? sceneFor(build, "none").arena : PRO_ARENA;
  const centerPx = (IMAGE_WIDTH_PX - 1) / 2;
  return CAMERA_NAMES.map((name, i) => ({
    name,
    widthPx: IMAGE_WIDTH_PX,
    heightPx: IMAGE_WIDTH_PX,
    cameraMatrix: [FOCAL_LENGTH_PX, 0, centerPx, 0, FOCAL_LENGTH_PX, centerPx, 0, 0, 1],
    distortion: DISTORTION,
    worldToCamera: lookAtOrigin(cameraPositionsM[i]),
  }));
}

/** The TriFingerPro's. */
export const DEFAULT_RIG = defaultRig({ robotModel: "pro" });

/** A camera's x points right, y down and z forward. */
function lookAtOrigin(positionM: Vector): number[] {
  const forward = unit(scaled(positionM, -1));
  const right = unit(cross(forward, [0, 0, 1]));
  const rows = [right, cross(forward, right), forward].flatMap((axis) => [...axis, -dot(axis, positionM)]);
  return [...rows, 0, 0, 0, 1];
}
