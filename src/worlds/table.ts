/** What goes into and comes out of an environment's worlds, a row per world, in memory that all threads share. */
import { PARAMETERS_LENGTH } from "../robot/parameter-rows.js";
import { stateLength, TRUE_STATE_LENGTH } from "../robot/state.js";
import type { EnvSpec } from "./spec/env-spec.js";

/** What a reset or a step gives, beside the observation. */
export interface Outcome {
  readonly reward: number;
  readonly terminated: boolean;
  readonly truncated: boolean;
  readonly success: boolean;
  readonly timeIndex: number;
  readonly actionRepetitions: number;
  readonly error: string;
}

export interface Table {
  readonly actions: Float64Array;
  /** The observations' boxes of float32, and those of uint8. */
  readonly observations: Float32Array;
  readonly bytes: Uint8Array;
  /** Empty without the option `true_state`. */
  readonly trueStates: Float32Array;
  /** As in state.ts. Up to date only after `readState`, or with the option `with_state`. */
  readonly states: Float32Array;
  /** As in parameter-rows.ts. */
  readonly parameters: Float64Array;
  // As in `Outcome`.
  readonly rewards: Float64Array;
  readonly terminated: Uint8Array;
  readonly truncated: Uint8Array;
  readonly success: Uint8Array;
  readonly timeIndex: Uint32Array;
  readonly actionRepetitions: Uint32Array;
}

type Column = Table[keyof Table];
interface ColumnType<Values> {
  new (buffer: SharedArrayBuffer): Values;
  readonly BYTES_PER_ELEMENT: number;
}

export function createTable({ action, observation, options, scene }: EnvSpec, count: number): Table {
  const column = <Values>(Type: ColumnType<Values>, width = 1): Values =>
    new Type(new SharedArrayBuffer(count * width * Type.BYTES_PER_ELEMENT));
  return {
    actions: column<Float64Array>(Float64Array, action.size),
    observations: column<Float32Array>(Float32Array, observation.size),
    bytes: column<Uint8Array>(Uint8Array, observation.byteSize),
    trueStates: column<Float32Array>(Float32Array, options.true_state ? TRUE_STATE_LENGTH : 0),
    states: column<Float32Array>(Float32Array, stateLength(scene.objects.length)),
    parameters: column<Float64Array>(Float64Array, PARAMETERS_LENGTH),
    rewards: column<Float64Array>(Float64Array),
    terminated: column<Uint8Array>(Uint8Array),
    truncated: column<Uint8Array>(Uint8Array),
    success: column<Uint8Array>(Uint8Array),
    timeIndex: column<Uint32Array>(Uint32Array),
    actionRepetitions: column<Uint32Array>(Uint32Array),
  };
}

export const rowCount = (table: Table): number => table.rewards.length;

export const outcomeOf = (table: Table, row: number, error = ""): Outcome => ({
  reward: table.rewards[row],
  terminated: table.terminated[row] > 0,
  truncated: table.truncated[row] > 0,
  success: table.success[row] > 0,
  timeIndex: table.timeIndex[row],
  actionRepetitions: table.actionRepetitions[row],
  error,
});

export function writeOutcome(table: Table, row: number, outcome: Outcome): void {
  table.rewards[row] = outcome.reward;
  for (const column of ["terminated", "truncated", "success", "timeIndex", "actionRepetitions"] as const)
    table[column][row] = Number(outcome[column]);
}

/** A view of some rows. */
export function rowsOf(table: Table, from: number, to: number): Table {
  return mapColumns(table, (column, width) => column.subarray(from * width, to * width));
}

/** A copy of some rows, given in rising order. */
export function copyRows(table: Table, rows: readonly number[]): Table {
  return mapColumns(table, (column, width) => {
    const copy = column.slice(0, rows.length * width);
    for (const [i, row] of rows.entries())
      copy.set(column.subarray(row * width, (row + 1) * width), i * width);
    return copy;
  });
}

function mapColumns(table: Table, map: (column: Column, width: number) => Column): Table {
  const columns = Object.entries(table).map(([name, column]) => [
    name,
    map(column, column.length / rowCount(table)),
  ]);
  return Object.fromEntries(columns);
}
