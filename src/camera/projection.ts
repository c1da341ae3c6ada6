/** OpenCV's camera model. Pixel coordinates are column, then row, and whole at a pixel's centre. */
import type { CameraCalibration } from "../robot/calibration.js";
import { along, cross, dot, scaled, type Vector } from "./vector.js";

/** In units of the focal length: 0.003 px. */
const UNDISTORT_TOLERANCE = 1e-5;
const UNDISTORT_ITERATIONS = 50;
const distorted = new Float64Array(2);

/** Where a world point in front of the camera appears. */
export function project(camera: CameraCalibration, pointM: Vector): [number, number] {
  const { cameraMatrix: k, worldToCamera: m } = camera;
  const row = (at: number): number =>
    m[at] * pointM[0] + m[at + 1] * pointM[1] + m[at + 2] * pointM[2] + m[at + 3];
  const depthM = row(8);
  distort(camera.distortion, row(0) / depthM, row(4) / depthM, distorted);
  return [k[0] * distorted[0] + k[2], k[4] * distorted[1] + k[5]];
}

export interface PixelRays {
  /** The camera's place in the world. */
  readonly originM: Vector;
  /** For each pixel, row by row, the unit vector in the world along which it looks. */
  readonly directions: Float32Array;
}

/** The inverse of `project`, for every pixel. */
export function pixelRays(camera: CameraCalibration): PixelRays {
  const { cameraMatrix: k, widthPx, heightPx } = camera;
  const [right, down, forward] = cameraAxes(camera);

  const directions = new Float32Array(3 * widthPx * heightPx);
  const point = new Float64Array(2);
  for (let row = 0, at = 0; row < heightPx; row++) {
    for (let column = 0; column < widthPx; column++, at += 3) {
      undistort(camera.distortion, (column - k[2]) / k[0], (row - k[5]) / k[4], point);
      const x = point[0] * right[0] + point[1] * down[0] + forward[0];
      const y = point[0] * right[1] + point[1] * down[1] + forward[1];
      const z = point[0] * right[2] + point[1] * down[2] + forward[2];
      const length = Math.sqrt(x * x + y * y + z * z);
      directions[at] = x / length;
      directions[at + 1] = y / length;
      directions[at + 2] = z / length;
    }
  }
  return { originM: cameraOrigin(camera), directions };
}

/** The camera's place in the world. */
export function cameraOrigin(camera: CameraCalibration): Vector {
  const m = camera.worldToCamera;
  return along(cameraAxes(camera), [-m[3], -m[7], -m[11]]);
}

/** By a true inverse, because a calibrated rotation is not quite orthonormal. */
function cameraAxes({ worldToCamera: m }: CameraCalibration): Vector[] {
  const rows = [0, 4, 8].map((at) => m.slice(at, at + 3));
  const determinant = dot(rows[0], cross(rows[1], rows[2]));
  return [0, 1, 2].map((i) => scaled(cross(rows[(i + 1) % 3], rows[(i + 2) % 3]), 1 / determinant));
}

/** `d` is k1, k2, p1, p2, k3. */
function distort(d: readonly number[], x: number, y: number, out: Float64Array): void {
  const r2 = x * x + y * y;
  const radial = 1 + r2 * (d[0] + r2 * (d[1] + r2 * d[4]));
  out[0] = x * radial + 2 * d[2] * x * y + d[3] * (r2 + 2 * x * x);
  out[1] = y * radial + d[2] * (r2 + 2 * y * y) + 2 * d[3] * x * y;
}

/** A fitted model may fold back in the image's corners. No point maps there, so those pixels take no distortion. */
function undistort(d: readonly number[], seenX: number, seenY: number, out: Float64Array): void {
  let x = seenX;
  let y = seenY;
  let error = Infinity;
  for (let i = 0; i < UNDISTORT_ITERATIONS && error > UNDISTORT_TOLERANCE; i++) {
    distort(d, x, y, out);
    x += seenX - out[0];
    y += seenY - out[1];
    error = Math.abs(seenX - out[0]) + Math.abs(seenY - out[1]);
  }
  out[0] = error <= UNDISTORT_TOLERANCE ? x : seenX;
  out[1] = error <= UNDISTORT_TOLERANCE ? y : seenY;
}
