/** A list of objects as users write it: in the option `objects`, for `--object`, and in recordings. */
import { z } from "zod";
import { CUBE, listOf, OBJECT_KINDS, type SceneObject } from "../robot/objects.js";
import { type Input, oneOf, openSection, positive, refuse, section, validate } from "./schema.js";

export const MAX_OBJECTS = 25;

/** For round objects, by their place in the list. A box has the cube's faces, so that its turning shows. */
const PALETTE = ["#ff7f0e", "#9467bd", "#2ca02c", "#e377c2", "#17becf", "#bcbd22"];

const HEX = 'a colour such as "#ff8000"';
const COLOR = z.string(HEX).regex(/^#[0-9a-f]{6}$/i, HEX);
const FACES = "six colours, for +x, -x, +y, -y, +z and -z";
const SIZE = "[x, y, z] in m";
const COMMON = { shape: z.string(), mass_kg: positive, color: COLOR.nullish() };
const SHAPES = {
  box: section({
    ...COMMON,
    size_m: z.array(positive, SIZE).length(3, SIZE),
    face_colors: z.array(COLOR, FACES).length(6, FACES).nullish(),
  }),
  sphere: section({ ...COMMON, radius_m: positive }),
  capsule: section({ ...COMMON, radius_m: positive, length_m: positive }),
};
const SHAPE = openSection({ shape: oneOf(["box", "sphere", "capsule"]) });
const WANTED = `a list such as [{"shape": "sphere", "radius_m": 0.03, "mass_kg": 0.05}], or one of ${OBJECT_KINDS.join(", ")}`;
const LIST = z.object({ objects: z.union([z.enum(OBJECT_KINDS), z.array(z.unknown())], WANTED) });

/** `input` has the list, or its name, under the key `objects`. */
export function parseObjects(input: Input): readonly SceneObject[] {
  const { objects } = validate(LIST, input);
  if (typeof objects === "string") return listOf(objects);
  if (objects.length > MAX_OBJECTS)
    refuse(input, ["objects"], `has ${objects.length} entries; a scene holds at most ${MAX_OBJECTS}`);
  return objects.map((_, i) => parseObject(input, i));
}

function parseObject(input: Input, i: number): SceneObject {
  const entry = <Value>(schema: z.ZodType<Value>): Value => {
    const others = Array.from({ length: i }, () => z.unknown()) as [];
    const { objects } = validate(z.object({ objects: z.tuple([...others, schema], z.unknown()) }), input);
    return objects[i] as Value;
  };
  const { shape } = entry(SHAPE);
  if (shape === "box") {
    const { size_m, mass_kg, color, face_colors } = entry(SHAPES.box);
    if (color && face_colors) refuse(input, ["objects", i], "has both color and face_colors; give one");
    const [x, y, z] = size_m;
    return {
      shape,
      sizeM: [x, y, z],
      massKg: mass_kg,
      colors: color ? [color] : (face_colors ?? CUBE.colors),
    };
  }
  const { radius_m, mass_kg, color } = entry(SHAPES[shape]);
  const widthM = 2 * radius_m;
  const lengthM = shape === "capsule" ? entry(SHAPES.capsule).length_m : widthM;
  if (lengthM < widthM) {
    const fix = `it runs from end to end, so it must be at least twice radius_m, ${widthM}`;
    refuse(input, ["objects", i, "length_m"], `is ${lengthM}; ${fix}`);
  }
  const colors = [color ?? PALETTE[i % PALETTE.length]];
  return { shape, sizeM: [widthM, widthM, lengthM], massKg: mass_kg, colors };
}

/** What `parseObjects` turns into this object. */
export function objectKeys({ shape, sizeM, massKg, colors }: SceneObject): Record<string, unknown> {
  return {
    shape,
    ...(shape === "box" ? { size_m: sizeM } : { radius_m: sizeM[0] / 2 }),
    ...(shape === "capsule" && { length_m: sizeM[2] }),
    mass_kg: massKg,
    ...(colors.length === 1 ? { color: colors[0] } : { face_colors: colors }),
  };
}
