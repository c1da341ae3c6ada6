import type { CameraCalibration } from "../robot/calibration.js";
import { IMAGE_WIDTH_PX } from "../robot/image.js";
import { project } from "./projection.js";
import type { Vector } from "./vector.js";

type Pixel = readonly [number, number];

/** Sets to 255 the pixels of an upright cube: those in the convex hull of its projected corners. */
export function fillCube(camera: CameraCalibration, centerM: Vector, widthM: number, mask: Uint8Array): void {
  const corners = Array.from({ length: 8 }, (_, i) =>
    project(
      camera,
      centerM.map((value, axis) => value + ((i >> axis) & 1 ? widthM : -widthM) / 2),
    ),
  );
  const rows = corners.map(([, row]) => row);
  const bottom = Math.min(IMAGE_WIDTH_PX - 1, Math.max(...rows));
  for (let row = Math.max(0, Math.ceil(Math.min(...rows))); row <= bottom; row++) {
    const [left, right] = spanAt(row, corners);
    const start = row * IMAGE_WIDTH_PX;
    const end = Math.min(IMAGE_WIDTH_PX, Math.floor(right) + 1);
    if (end > 0) mask.fill(255, start + Math.max(0, Math.ceil(left)), start + end);
  }
}

/** A hull's edges are among the lines between its points, and all the other lines lie inside it. */
function spanAt(row: number, points: readonly Pixel[]): [number, number] {
  let left = Infinity;
  let right = -Infinity;
  for (const above of points) {
    for (const below of points) {
      if (!(above[1] <= row && row < below[1])) continue;
      const column = above[0] + ((below[0] - above[0]) * (row - above[1])) / (below[1] - above[1]);
      left = Math.min(left, column);
      right = Math.max(right, column);
    }
  }
  return [left, right];
}
