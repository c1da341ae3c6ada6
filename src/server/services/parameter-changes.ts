/** Between the table's rows of parameters and the wire. */
import { InvalidArgumentError } from "../../common/errors.js";
import { pack } from "../../common/packed.js";
import type { NamedArray } from "../../gen/trifinger/v1/environment.js";
import { COLUMN_OF, PARAMETERS_LENGTH, valueAt } from "../../robot/parameter-rows.js";
import { PARAMETER_ROWS, PARAMETERS, type Parameter, type ParameterName } from "../../robot/parameters.js";
import { checkStable, OF_STABILITY } from "../../sim/stability.js";
import type { EnvSpec } from "../../worlds/spec/env-spec.js";
import { GivenArray } from "./named-arrays.js";

const PUBLIC = PARAMETER_ROWS.filter(([, { draw }]) => draw !== "seed");
export const PARAMETER_SHAPES = Object.fromEntries(
  PUBLIC.map(([name, { width }]) => [name, width > 1 ? [width] : []]),
);

export function parametersToWire(rows: Float64Array): NamedArray[] {
  const count = rows.length / PARAMETERS_LENGTH;
  return PUBLIC.map(([name, { width }]) => {
    const [values, column] = [new Float64Array(count * width), COLUMN_OF[name]];
    for (let world = 0; world < count; world++)
      for (let i = 0; i < width; i++)
        values[world * width + i] = valueAt(rows, world * PARAMETERS_LENGTH, column + i);
    return { name, shape: [count, ...PARAMETER_SHAPES[name]], values: pack(values) };
  });
}

/** Checks the given values, and writes them into `rows`. Any value that a world already has is accepted. */
export function withParameters(
  spec: EnvSpec,
  rows: Float64Array,
  worlds: readonly number[],
  arrays: readonly NamedArray[],
): Float64Array {
  const columns = arrays.map((array) => {
    const given = new GivenArray(array, PARAMETER_SHAPES, worlds.length);
    const row = PARAMETERS[given.name as ParameterName];
    const [{ nominal, unit, draw }, [low, high]] = [row, boundsOf(row)];
    const column = COLUMN_OF[given.name as ParameterName];
    return { given, column, nominal, unit, low, high, isWhole: draw === "whole range" };
  });
  // A world at a time, which keeps its row in the processor's cache.
  for (let k = 0; k < worlds.length; k++) {
    const at = worlds[k] * PARAMETERS_LENGTH;
    for (const { given, column, nominal, unit, low, high, isWhole } of columns) {
      let differs = false;
      for (let i = 0; i < given.length; i++) {
        const value = given.at(k, i);
        if (value === valueAt(rows, at, column + i)) continue;
        differs = true;
        if (value === nominal || (value >= low && value <= high && !(isWhole && value % 1))) continue;
        const wanted = `${isWhole ? "a whole number " : ""}from ${low} to ${high} ${unit}`.trim();
        throw new InvalidArgumentError(
          `${given.name} of world ${worlds[k]} is ${value}; it must be ${wanted}`,
        );
      }
      // One that is absent stays so, since a simulator may need another model for it.
      for (let i = 0; differs && i < given.length; i++) rows[at + column + i] = given.at(k, i);
    }
  }
  checkTogether(spec, rows, worlds);
  return rows;
}

function checkTogether(
  { config, scene, options }: EnvSpec,
  rows: Float64Array,
  worlds: readonly number[],
): void {
  // One object serves all the worlds, since thousands of them would take longer than a step.
  const lists = OF_STABILITY.map((name) => ({
    name,
    column: COLUMN_OF[name],
    list: Array<number>(PARAMETERS[name].width).fill(Number.NaN),
  }));
  const values = Object.fromEntries(lists.map(({ name, list }) => [name, list]));
  for (const world of worlds) {
    for (const { column, list } of lists)
      for (let i = 0; i < list.length; i++) list[i] = valueAt(rows, world * PARAMETERS_LENGTH, column + i);
    const prefix = `in world ${world}, `;
    checkStable(values, config, scene, prefix, options.simulator ?? "mujoco");
    const belts = values.belt_stiffness_nm_per_rad;
    if (belts.includes(0) && belts.some(Boolean))
      throw new InvalidArgumentError(
        `${prefix}belt_stiffness_nm_per_rad is 0 for some joints; make all the belts rigid, or none`,
      );
  }
}

/** The table bounds a normal draw's deviation, and here come the drawn values. */
const boundsOf = ({ draw, bounds }: Parameter): readonly [number, number] =>
  draw === "normal" ? [-5 * bounds[1], 5 * bounds[1]] : bounds;
