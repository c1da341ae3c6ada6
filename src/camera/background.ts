import type { Arena } from "../robot/models/model.js";
import type { PixelRays } from "./projection.js";
import { brightness, type Color, parseColor } from "./shading.js";

/** For each ray, three bytes of colour, and how far its surface is from the camera. */
export interface Canvas {
  readonly rgb: Uint8Array;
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
  const rgb = new Uint8Array(directions.length);
  const depthM = new Float32Array(directions.length / 3).fill(Infinity);
  const shade = (i: number, color: Color, light: number): void => {
    for (let channel = 0; channel < 3; channel++) rgb[3 * i + channel] = color[channel] * light;
  };
  for (let i = 0; i < depthM.length; i++) {
    const dx = directions[3 * i];
    const dy = directions[3 * i + 1];
    const dz = directions[3 * i + 2];
    if (dz < 0) {
      depthM[i] = -oz / dz;
      shade(i, table, brightness(1, -dz));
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
        shade(i, barrier, brightness((Math.sign(facing) * flare) / length, Math.abs(facing)));
      }
    }
  }
  return { rgb, depthM };
}
