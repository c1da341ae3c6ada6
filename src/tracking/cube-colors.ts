import type { Paint } from "../camera/paints.js";

export const CUBE_VERSIONS = ["v1", "v2"] as const;
export type CubeVersion = (typeof CUBE_VERSIONS)[number];

/** The paints of the faces +x, −x, +y, −y, +z and −z. */
export type CubeColors = readonly Paint[];

/**
 * Rounded from photographs of each version. Version 2 is set between them and the purer colours of version 3 and of
 * the simulator, which have its layout.
 */
export const CUBE_COLORS: Readonly<Record<CubeVersion, CubeColors>> = {
  v1: [
    { hueDeg: 15, saturation: 0.9, brightness: 0.9 }, // red
    { hueDeg: 58, saturation: 0.7, brightness: 1.3 }, // yellow
    { hueDeg: 120, saturation: 0.9, brightness: 0.9 }, // green
    { hueDeg: 342, saturation: 0.7, brightness: 0.8 }, // magenta
    { hueDeg: 214, saturation: 0.9, brightness: 0.5 }, // blue
    { hueDeg: 180, saturation: 0.7, brightness: 0.7 }, // cyan
  ],
  v2: [
    { hueDeg: 10, saturation: 0.7, brightness: 0.9 }, // red
    { hueDeg: 295, saturation: 0.3, brightness: 0.8 }, // magenta
    { hueDeg: 95, saturation: 0.6, brightness: 0.9 }, // green
    { hueDeg: 48, saturation: 0.6, brightness: 1.3 }, // yellow
    { hueDeg: 220, saturation: 0.8, brightness: 0.5 }, // blue
    { hueDeg: 180, saturation: 0.3, brightness: 0.7 }, // cyan
  ],
};
