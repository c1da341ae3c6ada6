/** One camera in OpenCV's pinhole model. Matrices are row-major. */
export interface CameraCalibration {
  readonly name: string;
  readonly widthPx: number;
  readonly heightPx: number;
  /** 3×3, in pixels. */
  readonly cameraMatrix: readonly number[];
  /** k1, k2, p1, p2, k3. */
  readonly distortion: readonly number[];
  /** 4×4 rigid transform, with its translation in m. */
  readonly worldToCamera: readonly number[];
}
