/** Parameters in a program's memory. Only those that it reads get cells. */
import type { Fields } from "../compute/fields.js";
import type { Machine } from "../compute/machine.js";
import type { Real } from "../compute/real.js";
import type { Cell } from "../compute/statements.js";
import { COLUMN_OF, PARAMETERS_LENGTH, toRow, valueAt } from "./parameter-rows.js";
import {
  PARAMETER_ROWS,
  PARAMETERS,
  type ParameterName,
  type ParameterValues,
  toSeed,
} from "./parameters.js";

/** While recording: one of a parameter's values, with any factor on it. A seed is a `Word`. */
export type ReadParameter = (name: ParameterName, i?: number) => Real;

export const parameterReader =
  (fields: Fields): ReadParameter =>
  (name, i = 0) => {
    const { draw, width } = PARAMETERS[name];
    return (draw === "seed" ? fields.word(name) : fields.cells(name, width)[i]).get();
  };

/** A cell, the column that fills it, and that of a factor on it, or -1. */
type Source = { readonly cell: Cell; readonly column: number; readonly times: number };

const sources = new WeakMap<Fields, readonly Source[]>();

function findSources(fields: Fields): readonly Source[] {
  const found = PARAMETER_ROWS.flatMap(([name, { times }]) =>
    fields.find(name).map((cell, i) => ({
      cell,
      column: COLUMN_OF[name] + i,
      times: times ? COLUMN_OF[times as ParameterName] : -1,
    })),
  );
  sources.set(fields, found);
  return found;
}

/** From the row of parameters that starts at `at`. */
export function writeParameterRow(machine: Machine, world: number, rows: Float64Array, at: number): void {
  const [{ reals, lanes }, start] = [machine, machine.startOf(world)];
  for (const { cell, column, times } of sources.get(machine.fields) ?? findSources(machine.fields)) {
    const value = valueAt(rows, at, column);
    if (cell.isWord) machine.set(world, cell, toSeed(value));
    else reals[start + lanes * cell.offset] = times < 0 ? value : valueAt(rows, at, times) * value;
  }
}

export function writeParameters(machine: Machine, world: number, values: ParameterValues): void {
  writeParameterRow(machine, world, toRow(values, new Float64Array(PARAMETERS_LENGTH)), 0);
}
