/** Memory and branches for recorded arithmetic. A program is written for one world, and runs on several at once. */

import { add, and, type Condition, type Expression, nextId, type Real, select } from "./real.js";

export interface Field {
  /** In values from the record's start. */
  readonly offset: number;
  readonly length: number;
}

export type Statement = { readonly id: number } & (
  | { readonly kind: "load"; readonly cell: Cell; readonly into: Expression }
  | { readonly kind: "store"; readonly cell: Cell; readonly value: Real }
  | { readonly kind: "branch"; readonly condition: Condition; readonly body: readonly Statement[] }
);

/** Where statements go, and in which worlds they count. */
let scope: { readonly statements: Statement[]; readonly condition?: Condition } = { statements: [] };

/** One number in memory. */
export class Cell {
  readonly record: "world" | "shared";
  readonly offset: number;

  constructor(record: Cell["record"], offset: number) {
    this.record = record;
    this.offset = offset;
  }

  get(): Real {
    const into: Expression = { id: nextId(), operator: "load", operands: [] };
    scope.statements.push({ kind: "load", id: into.id, cell: this, into });
    return into;
  }

  set(given: Real): void {
    const value = scope.condition ? select(scope.condition, given, this.get()) : given;
    scope.statements.push({ kind: "store", id: nextId(), cell: this, value });
  }

  add(given: Real): void {
    if (given === 0) return;
    const value = add(this.get(), scope.condition ? select(scope.condition, given, 0) : given);
    scope.statements.push({ kind: "store", id: nextId(), cell: this, value });
  }
}

export type Cells<Fields> = { readonly [Name in keyof Fields]: readonly Cell[] };

export function cellsOf<Fields extends Record<string, Field>>(
  record: Cell["record"],
  fields: Fields,
): Cells<Fields> {
  const entries = Object.entries(fields).map(([name, { offset, length }]) => [
    name,
    Array.from({ length }, (_, i) => new Cell(record, offset + i)),
  ]);
  return Object.fromEntries(entries);
}

export const getAll = (cells: readonly Cell[]): Real[] => cells.map((cell) => cell.get());

export function setAll(cells: readonly Cell[], values: readonly Real[]): void {
  for (const [i, cell] of cells.entries()) cell.set(values[i]);
}

/**
 * An `if`. The body is skipped unless some world of the block needs it, and its writes reach only the worlds that do.
 * So no world can tell which others share its block.
 */
export function when(given: Condition, body: () => void): void {
  const condition = scope.condition ? and(scope.condition, given) : given;
  const id = nextId();
  const statements = recordProgram(body, condition);
  scope.statements.push({ kind: "branch", id, condition, body: statements });
}

export function recordProgram(body: () => void, condition?: Condition): Statement[] {
  const outer = scope;
  const statements: Statement[] = [];
  scope = { statements, condition };
  body();
  scope = outer;
  return statements;
}
