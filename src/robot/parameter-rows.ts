/** A world's parameters as one row of numbers, in the table's order. NaN stands for a parameter that is absent. */
import { PARAMETER_ROWS, PARAMETERS, type ParameterName, type ParameterValues } from "./parameters.js";

const WIDTHS = PARAMETER_ROWS.map(([, { width }]) => width);
const sumOf = (widths: readonly number[]): number => widths.reduce((sum, width) => sum + width, 0);

export const PARAMETERS_LENGTH = sumOf(WIDTHS);
export const COLUMN_OF = Object.fromEntries(
  PARAMETER_ROWS.map(([name], i) => [name, sumOf(WIDTHS.slice(0, i))]),
) as Record<ParameterName, number>;
/** For each column. */
export const NOMINAL = Float64Array.from(
  PARAMETER_ROWS.flatMap(([, { width, nominal }]) => Array(width).fill(nominal)),
);

/** One value of the row that starts at `at`. */
export function valueAt(rows: Float64Array, at: number, column: number): number {
  const value = rows[at + column];
  return Number.isNaN(value) ? NOMINAL[column] : value;
}

export function toRow(values: ParameterValues, rows: Float64Array, at = 0): Float64Array {
  rows.fill(Number.NaN, at, at + PARAMETERS_LENGTH);
  for (const name in values) {
    const [own, start] = [values[name as ParameterName] ?? [], at + COLUMN_OF[name as ParameterName]];
    for (let i = 0; i < own.length; i++) rows[start + i] = own[i];
  }
  return rows;
}

export function fromRow(rows: Float64Array, at = 0): ParameterValues {
  const values: { [Name in ParameterName]?: number[] } = {};
  for (const [name] of PARAMETER_ROWS) {
    const start = at + COLUMN_OF[name];
    if (!Number.isNaN(rows[start])) values[name] = [...rows.subarray(start, start + PARAMETERS[name].width)];
  }
  return values;
}
