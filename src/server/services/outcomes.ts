/** From a table to the wire. */

import { pack } from "../../common/packed.js";
import type { Outcomes } from "../../gen/trifinger/v1/environment.js";
import type { Errors } from "../../worlds/group.js";
import type { Table } from "../../worlds/table.js";

/** In the order of `shared_bytes`. */
export function mapArrays(outcomes: Outcomes, map: (array: Uint8Array) => Uint8Array): Outcomes {
  const { observations, byteObservations, states, trueStates, packed } = outcomes;
  return {
    ...outcomes,
    observations: map(observations),
    byteObservations: map(byteObservations),
    states: map(states),
    trueStates: map(trueStates),
    packed: packed && {
      rewards: map(packed.rewards),
      terminated: map(packed.terminated),
      truncated: map(packed.truncated),
      success: map(packed.success),
      timeIndex: map(packed.timeIndex),
      actionRepetitions: map(packed.actionRepetitions),
      errors: packed.errors,
    },
  };
}

/** Outcomes that stay as they are when the worlds move on. */
export const keep = (lent: Outcomes): Outcomes => mapArrays(lent, (array) => Buffer.from(array));

/** The arrays are views of the table. Copies would be garbage outside the heap, which V8 frees only by a full collection. */
export function outcomesToWire(table: Table, errors: Errors, packed: boolean, withState: boolean): Outcomes {
  const { rewards, terminated, truncated, success, timeIndex, actionRepetitions } = table;
  const list = <Item>(column: ArrayLike<number>, map: (value: number, row: number) => Item): Item[] => {
    const items: Item[] = [];
    for (let row = 0; !packed && row < column.length; row++) items.push(map(column[row], row));
    return items;
  };
  return {
    observations: pack(table.observations),
    byteObservations: table.bytes,
    states: pack(withState ? table.states : new Uint8Array(0)),
    trueStates: pack(table.trueStates),
    rewards: list(rewards, Number),
    terminated: list(terminated, Boolean),
    truncated: list(truncated, Boolean),
    success: list(success, Boolean),
    timeIndex: list(timeIndex, Number),
    actionRepetitions: list(actionRepetitions, Number),
    errors: list(terminated, (_, row) => errors.get(row) ?? ""),
    sharedBytes: [],
    packed: packed
      ? {
          rewards: pack(rewards),
          terminated: pack(terminated),
          truncated: pack(truncated),
          success: pack(success),
          timeIndex: pack(timeIndex),
          actionRepetitions: pack(actionRepetitions),
          errors: [...errors].sort(([a], [b]) => a - b).map(([, error]) => error),
        }
      : undefined,
  };
}
