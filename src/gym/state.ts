/** States and parameters as TypeScript users have them: flat arrays with the worlds first, under names in camelCase. */
import { lengthOf } from "../../envs/common/spaces.js";
import { InvalidArgumentError } from "../common/errors.js";
import { pack, unpackFloat32, unpackFloat64 } from "../common/packed.js";
import type { NamedArray } from "../gen/trifinger/v1/environment.js";
import { type Space, snakeCase } from "./values.js";

/** Each array has one world's values after the other. In a rollout's state, it has one step's worlds after the other. */
export interface State {
  /** 9 for each world, in rad and rad/s. */
  readonly jointPositions: Float32Array;
  readonly jointVelocities: Float32Array;
  /** x, y, z in m for each of three fingertips. */
  readonly tipPositions: Float32Array;
  /** The three fingertip sensors' readings, from 0 to 1. */
  readonly tipForces: Float32Array;
  /** x, y, z in m for each object. */
  readonly objectPositions: Float32Array;
  /** x, y, z, w for each object. */
  readonly objectOrientations: Float32Array;
  /** For each object, its linear and then its angular velocity, in the table's frame. */
  readonly objectVelocities: Float32Array;
}

/** One number for all, one world's values for all, or each world's own. Lists may be nested. */
export type ArrayInput = number | ArrayLike<number> | readonly ArrayInput[];

const camelCase = (name: string): string => name.replace(/_([a-z])/g, (_, letter) => letter.toUpperCase());

export function toState(space: Space, bytes: Uint8Array): State {
  const rows = unpackFloat32(bytes);
  const rowLength = space.reduce((sum, { shape }) => sum + lengthOf(shape), 0);
  let column = 0;
  const fields = space.map(({ path, shape }) => {
    const [length, start] = [lengthOf(shape), column];
    column += length;
    const field = new Float32Array((rows.length / rowLength) * length);
    for (let row = 0; row * rowLength < rows.length; row++)
      for (let i = 0; i < length; i++) field[row * length + i] = rows[row * rowLength + start + i];
    return [camelCase(path[0]), field];
  });
  return Object.fromEntries(fields);
}

export const fromNamedArrays = (arrays: readonly NamedArray[]): Record<string, Float64Array> =>
  Object.fromEntries(arrays.map(({ name, values }) => [camelCase(name), unpackFloat64(name, values)]));

export function toNamedArrays(arrays: Readonly<Record<string, ArrayInput | undefined>>): NamedArray[] {
  const flat = (name: string, value: ArrayInput): number[] => {
    if (typeof value === "number") return [value];
    if (Array.isArray(value) || ArrayBuffer.isView(value))
      return Array.from(value as ArrayLike<ArrayInput>).flatMap((item) => flat(name, item));
    throw new InvalidArgumentError(`${name} must be a number or an array of numbers`);
  };
  return Object.entries(arrays).flatMap(([name, value]) =>
    value === undefined
      ? []
      : { name: snakeCase(name), shape: [], values: pack(Float64Array.from(flat(name, value))) },
  );
}
