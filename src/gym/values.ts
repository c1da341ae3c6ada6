import { lengthOf } from "../../envs/common/spaces.js";
import { InvalidArgumentError } from "../common/errors.js";
import type { Nested } from "../common/nested.js";
import { checkDepth } from "../common/nesting.js";
import { type Box, Dtype } from "../gen/trifinger/v1/environment.js";

export type Value = Nested<Float32Array>;
export type ValueInput = ArrayLike<number> | { readonly [key: string]: ValueInput };

/** A space's boxes, in order. A lone box has an empty `path`. */
export type Space = readonly Box[];

const sizeOf = (space: Space): number => space.reduce((sum, { shape }) => sum + lengthOf(shape), 0);

/** Packs values one after the other, and refuses any that does not fit the space, whose boxes are of one type. */
export function flatten(
  name: string,
  space: Space,
  values: readonly ValueInput[],
): Float64Array | Uint8Array {
  const dtype = space.at(0)?.dtype;
  const flat = new (dtype === Dtype.UINT8 ? Uint8Array : Float64Array)(values.length * sizeOf(space));
  let at = 0;
  for (const [index, value] of values.entries()) {
    for (const { path, shape } of space) {
      const length = lengthOf(shape);
      const leaf = path.reduce<unknown>(
        (parent, key) => (parent as Record<string, unknown> | undefined)?.[key],
        value,
      );
      const numbers = Array.from((leaf ?? []) as ArrayLike<unknown>);
      if (numbers.length !== length || numbers.some((item) => typeof item !== "number")) {
        const place = [values.length > 1 ? `${name}[${index}]` : name, ...path].join(".");
        throw new InvalidArgumentError(`${place} must be a flat array of ${length} numbers`);
      }
      flat.set(numbers as number[], at);
      at += length;
    }
  }
  return flat;
}

export const snakeCase = (key: string): string =>
  key.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);

/** Options as the server takes them: JSON, with keys in snake_case. A goal is the task's own, and stays as it is. */
export function optionsToJson(options: unknown): string {
  checkDepth("an option", options);
  const convert = (value: unknown, rename: boolean): unknown => {
    if (typeof value === "number" && !Number.isFinite(value)) {
      throw new InvalidArgumentError(`an option holds ${value}; options must be finite`);
    }
    if (Array.isArray(value) || ArrayBuffer.isView(value)) {
      return Array.from(value as ArrayLike<unknown>, (item) => convert(item, rename));
    }
    if (typeof value !== "object" || value === null) return value;
    const snake = (key: string): string => (rename ? snakeCase(key) : key);
    return Object.fromEntries(
      Object.entries(value).map(([key, item]) => [snake(key), convert(item, rename && key !== "goal")]),
    );
  };
  return JSON.stringify(convert(options, true));
}
