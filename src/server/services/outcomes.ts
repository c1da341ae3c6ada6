/** From a table to the wire. */

import { pack } from "../../common/packed.js";
import type { Outcomes } from "../../gen/trifinger/v1/environment.js";
import type { Errors } from "../../worlds/group.js";
import type { Table } from "../../worlds/table.js";

const copy = (column: Table[keyof Table]): Uint8Array => Buffer.from(pack(column));

/** Outcomes that stay as they are when the worlds move on. */
export const keep = (lent: Outcomes): Outcomes => ({
  ...lent,
  observations: copy(lent.observations),
  byteObservations: copy(lent.byteObservations),
  states: copy(lent.states),
});

/** The observations and the states are views of the table. */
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
    trueStates: copy(table.trueStates),
    rewards: list(rewards, Number),
    terminated: list(terminated, Boolean),
    truncated: list(truncated, Boolean),
    success: list(success, Boolean),
    timeIndex: list(timeIndex, Number),
    actionRepetitions: list(actionRepetitions, Number),
    errors: list(terminated, (_, row) => errors.get(row) ?? ""),
    packed: packed
      ? {
          rewards: copy(rewards),
          terminated: copy(terminated),
          truncated: copy(truncated),
          success: copy(success),
          timeIndex: copy(timeIndex),
          actionRepetitions: copy(actionRepetitions),
          errors: [...errors].sort(([a], [b]) => a - b).map(([, error]) => error),
        }
      : undefined,
  };
}
