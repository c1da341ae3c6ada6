import { bayerChannel, IMAGE_PIXELS, IMAGE_WIDTH_PX } from "../robot/image.js";
import type { Arena } from "../robot/models/model.js";
import type { PixelRays } from "./projection.js";
import { brightness, parseColor } from "./shading.js";

/** A raw image, and how far each pixel's surface is from the camera. */
export interface Canvas {
  readonly image: Uint8Array;
  readonly depthM: Float32Array;
}

/** What never moves: the table and the barrier. */
export function drawBackground({ originM: [ox, oy, oz], directions }: PixelRays, arena: Arena): Canvas {
  const table = parseColor(arena.tableColor);
  const barrier = parseColor(arena.barrierColor);
  // Each band of the barrier is part of a cone, whose radius is `baseM + flare * z`.
  const bands = arena.barrierProfile.slice(1).map((high, i) => {
    const low = arena.barrierProfile[i];
    const flare = (high.radiusM - low.radiusM) / (high.heightM - low.heightM);
    return { lowM: low.heightM, highM: high.heightM, flare, baseM: low.radiusM - flare * low.heightM };
  });
  const image = new Uint8Array(IMAGE_PIXELS);
  const depthM = new Float32Array(IMAGE_PIXELS).fill(Infinity);
  for (let i = 0; i < IMAGE_PIXELS; i++) {
    const channel = bayerChannel(Math.floor(i / IMAGE_WIDTH_PX), i % IMAGE_WIDTH_PX);
    const dx = directions[3 * i];
    const dy = directions[3 * i + 1];
    const dz = directions[3 * i + 2];
    if (dz < 0) {
      depthM[i] = -oz / dz;
      image[i] = table[channel] * brightness(1, -dz);
    }
    for (const { lowM, highM, flare, baseM } of bands) {
      const radiusM = baseM + flare * oz;
      const a = dx * dx + dy * dy - (flare * dz) ** 2;
      const b = ox * dx + oy * dy - radiusM * flare * dz;
      const root = Math.sqrt(b * b - a * (ox * ox + oy * oy - radiusM * radiusM));
      for (let sign = -1; sign <= 1; sign += 2) {
        const t = (sign * root - b) / a;
        const z = oz + t * dz;
        if (!(t > 0 && t < depthM[i] && z >= lowM && z <= highM)) continue;
        // The inner face's normal is (−x / r, −y / r, flare), over this length.
        const length = Math.sqrt(1 + flare * flare);
        const outward = ((ox + t * dx) * dx + (oy + t * dy) * dy) / (baseM + flare * z);
        const facing = (outward - flare * dz) / length;
        depthM[i] = t;
        image[i] = barrier[channel] * brightness((Math.sign(facing) * flare) / length, Math.abs(facing));
      }
    }
  }
  return { image, depthM };
}
