import type { z } from "zod";
import { number, section, validate } from "./schema.js";
import type { UserFile } from "./user-file.js";

/** In the order of `CUBE_FACES`. */
export const FACE_NAMES = ["+x", "-x", "+y", "-y", "+z", "-z"] as const;

const PAINT = section({
  hue_deg: number("a hue from 0 to 360", (value) => value >= 0 && value <= 360),
  saturation: number("a number above 0, up to 1", (value) => value > 0 && value <= 1),
  brightness: number("a number above 0, up to 10", (value) => value > 0 && value <= 10),
});

/** The colour of each of a cube's faces. */
export const COLORS_FILE = section({
  faces: section({ "+x": PAINT, "-x": PAINT, "+y": PAINT, "-y": PAINT, "+z": PAINT, "-z": PAINT }),
});

export function parseColorsFile(file: UserFile): z.output<typeof COLORS_FILE>["faces"] {
  return validate(COLORS_FILE, file).faces;
}
