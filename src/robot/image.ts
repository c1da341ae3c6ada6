import { InvalidArgumentError } from "../common/errors.js";

export const CAMERA_NAMES = ["camera60", "camera180", "camera300"] as const;
/** Images are square. */
export const IMAGE_WIDTH_PX = 270;
/** A raw image has one byte per pixel, row by row. A frame is the cameras' images one after the other. */
export const IMAGE_PIXELS = IMAGE_WIDTH_PX * IMAGE_WIDTH_PX;
export const FRAME_PIXELS = CAMERA_NAMES.length * IMAGE_PIXELS;

export type ImageFormat = "bgr" | "rgb" | "gray";

/** Which of red, green and blue a pixel measures: 0, 1 or 2. Pixel (0, 0) is red, and (1, 1) is blue. */
export const bayerChannel = (row: number, column: number): number => (row & 1) + (column & 1);

/** Views of each camera's image. */
export function splitFrame(frame: Uint8Array): Uint8Array[] {
  return CAMERA_NAMES.map((_, i) => frame.subarray(i * IMAGE_PIXELS, (i + 1) * IMAGE_PIXELS));
}

/**
 * Demosaics a raw image, as OpenCV's `COLOR_BayerBG2BGR` does: bilinear, with the border copied from inside.
 * The result is row-major, with three bytes per pixel, or one for `gray`.
 */
export function convertImage(image: Uint8Array, format: ImageFormat = "bgr"): Uint8Array {
  if (!(image instanceof Uint8Array) || image.length !== IMAGE_PIXELS) {
    throw new InvalidArgumentError(`the image is not raw; give a Uint8Array of ${IMAGE_PIXELS} bytes`);
  }
  if (format === "rgb" || format === "bgr") return demosaic(image, format === "rgb" ? 0 : 2);
  if (format !== "gray") throw new InvalidArgumentError(`the format is ${format}; use bgr, rgb or gray`);
  const rgb = demosaic(image, 0);
  // The luma of ITU-R BT.601.
  return image.map((_, i) => (299 * rgb[3 * i] + 587 * rgb[3 * i + 1] + 114 * rgb[3 * i + 2] + 500) / 1000);
}

/** For a raw image of any size. `redAt` is 0 for RGB, and 2 for BGR. */
export function demosaic(raw: Uint8Array, redAt: number, width = IMAGE_WIDTH_PX): Uint8Array {
  const out = new Uint8Array(3 * raw.length);
  for (let row = 1, height = raw.length / width; row < height - 1; row++) {
    // Besides green, a row measures one colour, and the rows next to it the other.
    const own = row & 1 ? 2 - redAt : redAt;
    const other = 2 - own;
    for (let column = 1; column < width - 1; column++) {
      const i = row * width + column;
      const beside = raw[i - 1] + raw[i + 1];
      const around = raw[i - width] + raw[i + width];
      if ((row + column) & 1) {
        out[3 * i + own] = (beside + 1) >> 1;
        out[3 * i + 1] = raw[i];
        out[3 * i + other] = (around + 1) >> 1;
      } else {
        const corners = raw[i - width - 1] + raw[i - width + 1] + raw[i + width - 1] + raw[i + width + 1];
        out[3 * i + own] = raw[i];
        out[3 * i + 1] = (beside + around + 2) >> 2;
        out[3 * i + other] = (corners + 2) >> 2;
      }
    }
    const [start, end] = [3 * row * width, 3 * (row + 1) * width];
    out.copyWithin(start, start + 3, start + 6).copyWithin(end - 3, end - 6, end - 3);
  }
  const rowBytes = 3 * width;
  return out.copyWithin(0, rowBytes, 2 * rowBytes).copyWithin(-rowBytes, -2 * rowBytes, -rowBytes);
}

export function noFrameMessage(t: number): string {
  return `step ${t} has no camera frame: the driver simulates no cameras, and nothing had been published; start a publisher, such as python -m trifinger_rpc.publish`;
}
