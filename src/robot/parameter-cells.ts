/** Parameters in a program's memory. Only those that it reads get cells. */
import type { Fields } from "../compute/fields.js";
import type { Machine } from "../compute/machine.js";
import type { Real } from "../compute/real.js";
import {
  PARAMETER_ROWS,
  PARAMETERS,
  type ParameterName,
  type ParameterValues,
  parameterOf,
  seedOf,
} from "./parameters.js";

/** While recording: one of a parameter's values, with any factor on it. A seed is a `Word`. */
export type ReadParameter = (name: ParameterName, i?: number) => Real;

export const parameterReader =
  (fields: Fields): ReadParameter =>
  (name, i = 0) => {
    const { draw, width } = PARAMETERS[name];
    return (draw === "seed" ? fields.word(name) : fields.cells(name, width)[i]).get();
  };

export function writeParameters(machine: Machine, world: number, values: ParameterValues): void {
  for (const [name, { times }] of PARAMETER_ROWS) {
    const factor = times ? parameterOf(values, times as ParameterName) : 1;
    const cells = machine.fields.find(name);
    for (let i = 0; i < cells.length; i++)
      machine.set(
        world,
        cells[i],
        cells[i].isWord ? seedOf(values, name) : factor * parameterOf(values, name, i),
      );
  }
}
