import { z } from "zod";
import type { CameraCalibration } from "../robot/calibration.js";
import { count, finite, number, openSection, refuse, text, validate } from "./schema.js";
import type { UserFile } from "./user-file.js";

interface Matrix {
  readonly rows: number;
  readonly cols: number;
  readonly data: readonly number[];
}

/** Real files hold a mean of several rotations, which is orthonormal only to about 2e-5. */
const ROTATION_TOLERANCE = 0.01;

function matrix(rows: number, cols: number): z.ZodType<Matrix> {
  // OpenCV writes a vector as a row or as a column.
  const size = (wanted: number, transposed: number): z.ZodType<number> =>
    number(String(wanted), (value) => value === wanted || (rows === 1 && value === transposed));
  const wanted = `a list of ${rows * cols} numbers`;
  return openSection({
    rows: size(rows, cols),
    cols: size(cols, rows),
    data: z.array(finite, wanted).length(rows * cols, wanted),
  });
}

export const CALIBRATION_FILE = openSection({
  camera_name: text("a name, such as camera60"),
  image_width: count,
  image_height: count,
  camera_matrix: matrix(3, 3),
  distortion_coefficients: matrix(1, 5),
  tf_world_to_camera: matrix(4, 4),
});

export function parseCalibration(file: UserFile): CameraCalibration {
  const keys = validate(CALIBRATION_FILE, file);
  checkCameraMatrix(keys.camera_matrix.data, file);
  checkTransform(keys.tf_world_to_camera.data, file);
  return {
    name: keys.camera_name,
    widthPx: keys.image_width,
    heightPx: keys.image_height,
    cameraMatrix: keys.camera_matrix.data,
    distortion: keys.distortion_coefficients.data,
    worldToCamera: keys.tf_world_to_camera.data,
  };
}

/** The inverse of `parseCalibration`. */
export function calibrationKeys(calibration: CameraCalibration): z.output<typeof CALIBRATION_FILE> {
  return {
    camera_name: calibration.name,
    image_width: calibration.widthPx,
    image_height: calibration.heightPx,
    camera_matrix: { rows: 3, cols: 3, data: calibration.cameraMatrix },
    distortion_coefficients: { rows: 1, cols: 5, data: calibration.distortion },
    tf_world_to_camera: { rows: 4, cols: 4, data: calibration.worldToCamera },
  };
}

function checkCameraMatrix(data: readonly number[], file: UserFile): void {
  const layout = "the rows must be [fx, 0, cx], [0, fy, cy] and [0, 0, 1], with fx and fy above 0";
  const sound = { 0: data[0] > 0, 3: data[3] === 0, 4: data[4] > 0, 6: data[6] === 0, 7: data[7] === 0 };
  for (const [i, isSound] of Object.entries({ ...sound, 8: data[8] === 1 })) {
    if (!isSound) refuse(file, ["camera_matrix", "data", Number(i)], `is ${data[Number(i)]}; ${layout}`);
  }
}

function checkTransform(data: readonly number[], file: UserFile): void {
  const path = ["tf_world_to_camera", "data"];
  for (const [column, wanted] of [0, 0, 0, 1].entries()) {
    const i = 12 + column;
    if (data[i] !== wanted) {
      refuse(file, [...path, i], `is ${data[i]}; list the matrix row by row, ending with 0, 0, 0, 1`);
    }
  }
  // In a rotation, and in nothing else but zero, each row is the cross product of the next two.
  const at = (row: number, column: number): number => data[4 * (row % 3) + (column % 3)];
  const isRotation = [0, 1, 2].every(
    (r) =>
      Math.hypot(at(r, 0), at(r, 1), at(r, 2)) > 0.5 &&
      [0, 1, 2].every((c) => {
        const cross = at(r + 1, c + 1) * at(r + 2, c + 2) - at(r + 1, c + 2) * at(r + 2, c + 1);
        return Math.abs(cross - at(r, c)) < ROTATION_TOLERANCE;
      }),
  );
  if (!isRotation) {
    refuse(file, path, "is not a rigid transform; its upper left 3×3 block must be a rotation");
  }
}
