import { FACE_NAMES, parseColorsFile } from "../../config/colors-file.js";
import type { CubeColors } from "../../tracking/cube-colors.js";
import { readUserFile } from "../read-file.js";

export function readColors(path: string): CubeColors {
  const faces = parseColorsFile(readUserFile(path));
  return FACE_NAMES.map((name) => {
    const { hue_deg: hueDeg, saturation, brightness } = faces[name];
    return { hueDeg, saturation, brightness };
  });
}

export function formatColors(colors: CubeColors): string {
  const lines = colors.map(
    ({ hueDeg, saturation, brightness }, face) =>
      `  ${FACE_NAMES[face]}: { hue_deg: ${hueDeg.toFixed(0)}, saturation: ${saturation.toFixed(2)}, brightness: ${brightness.toFixed(2)} }\n`,
  );
  return `faces:\n${lines.join("")}`;
}
