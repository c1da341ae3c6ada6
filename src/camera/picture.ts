import type { CameraCalibration } from "../robot/calibration.js";
import { convertImage, IMAGE_WIDTH_PX, splitFrame } from "../robot/image.js";

/** A colour image of any size. */
export interface Picture {
  readonly widthPx: number;
  readonly heightPx: number;
  /** Row by row, three bytes per pixel. */
  readonly rgb: Uint8Array;
}

/** Demosaics a frame's raw images. */
export function picturesOf(frame: Uint8Array): Picture[] {
  return splitFrame(frame).map((raw) => ({
    widthPx: IMAGE_WIDTH_PX,
    heightPx: IMAGE_WIDTH_PX,
    rgb: convertImage(raw, "rgb"),
  }));
}

/** Averages square blocks of `factor` pixels a side. Those that the border cuts are dropped. */
export function shrink(picture: Picture, factor: number): Picture {
  if (factor === 1) return picture;
  if (factor === 2) return halve(picture);
  const widthPx = Math.floor(picture.widthPx / factor);
  const heightPx = Math.floor(picture.heightPx / factor);
  const source = picture.rgb;
  const rgb = new Uint8Array(3 * widthPx * heightPx);
  const share = 1 / (factor * factor);
  for (let row = 0, at = 0; row < heightPx; row++) {
    for (let column = 0; column < widthPx; column++, at += 3) {
      let red = 0;
      let green = 0;
      let blue = 0;
      for (let line = factor * row; line < factor * (row + 1); line++) {
        const start = 3 * (line * picture.widthPx + factor * column);
        for (let i = start; i < start + 3 * factor; i += 3) {
          red += source[i];
          green += source[i + 1];
          blue += source[i + 2];
        }
      }
      rgb[at] = red * share + 0.5;
      rgb[at + 1] = green * share + 0.5;
      rgb[at + 2] = blue * share + 0.5;
    }
  }
  return { widthPx, heightPx, rgb };
}

/** The tracker does this to every picture, and it is several times faster than the general loop. */
function halve({ widthPx: sourceWidthPx, heightPx: sourceHeightPx, rgb: source }: Picture): Picture {
  const [widthPx, heightPx] = [sourceWidthPx >> 1, sourceHeightPx >> 1];
  const rgb = new Uint8Array(3 * widthPx * heightPx);
  const down = 3 * sourceWidthPx;
  const mean = (i: number): number =>
    (source[i] + source[i + 3] + source[i + down] + source[i + down + 3] + 2) >> 2;
  for (let row = 0, at = 0; row < heightPx; row++) {
    for (let from = 2 * row * down, end = at + 3 * widthPx; at < end; from += 6, at += 3) {
      rgb[at] = mean(from);
      rgb[at + 1] = mean(from + 1);
      rgb[at + 2] = mean(from + 2);
    }
  }
  return { widthPx, heightPx, rgb };
}

/** Writes a red, a green and a blue square. Each pixel is the mean over the area that it covers of a square picture. */
export function shrinkToPlanes({ widthPx, rgb }: Picture, sizePx: number, planes: Uint8Array): void {
  const pixels = sizePx * sizePx;
  if (sizePx === widthPx) {
    for (let channel = 0; channel < 3; channel++)
      for (let i = 0; i < pixels; i++) planes[channel * pixels + i] = rgb[3 * i + channel];
    return;
  }
  const factor = widthPx / sizePx;
  const spans = Array.from({ length: sizePx }, (_, to) => {
    const [start, end] = [to * factor, Math.min(widthPx, (to + 1) * factor)];
    const first = Math.floor(start);
    const share = (i: number): number => (Math.min(end, i + 1) - Math.max(start, i)) / factor;
    return {
      first,
      shares: Float64Array.from({ length: Math.ceil(end) - first }, (_, i) => share(first + i)),
    };
  });
  const line = new Float64Array(3 * widthPx);
  for (const [row, down] of spans.entries()) {
    line.fill(0);
    for (const [k, share] of down.shares.entries())
      for (let i = 0, at = (down.first + k) * line.length; i < line.length; i++)
        line[i] += share * rgb[at + i];
    for (let column = 0; column < sizePx; column++) {
      const { first, shares } = spans[column];
      for (let channel = 0; channel < 3; channel++) {
        let level = 0.5;
        for (let k = 0; k < shares.length; k++) level += shares[k] * line[3 * (first + k) + channel];
        planes[channel * pixels + row * sizePx + column] = level;
      }
    }
  }
}

/** The calibration of the pictures that `shrink` gives. */
export function shrinkCalibration(camera: CameraCalibration, factor: number): CameraCalibration {
  const [fx, , cx, , fy, cy] = camera.cameraMatrix;
  const moved = (centerPx: number): number => (centerPx + 0.5) / factor - 0.5;
  return {
    ...camera,
    widthPx: Math.floor(camera.widthPx / factor),
    heightPx: Math.floor(camera.heightPx / factor),
    cameraMatrix: [fx / factor, 0, moved(cx), 0, fy / factor, moved(cy), 0, 0, 1],
  };
}

/** The colour at a place between pixels, or undefined outside the picture. */
export function colorAt({ widthPx, heightPx, rgb }: Picture, x: number, y: number): number[] | undefined {
  if (!(x >= 0 && y >= 0 && x < widthPx - 1 && y < heightPx - 1)) return undefined;
  const right = x - Math.floor(x);
  const down = y - Math.floor(y);
  const above = 3 * (Math.floor(y) * widthPx + Math.floor(x));
  const below = above + 3 * widthPx;
  const channel = (c: number): number =>
    (1 - down) * ((1 - right) * rgb[above + c] + right * rgb[above + 3 + c]) +
    down * ((1 - right) * rgb[below + c] + right * rgb[below + 3 + c]);
  return [channel(0), channel(1), channel(2)];
}
