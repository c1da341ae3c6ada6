/** Memory and branches for recorded arithmetic. A routine is written for one world, and runs on several at once. */

import {
  add,
  and,
  type Condition,
  type Expression,
  forgetExpressions,
  nextId,
  type Real,
  select,
} from "./real.js";
import { word } from "./word.js";

export type Statement = { readonly id: number } & (
  | { readonly kind: "load"; readonly cell: Cell; readonly into: Expression }
  | { readonly kind: "store"; readonly cell: Cell; readonly value: Real }
  | {
      readonly kind: "branch";
      readonly condition: Expression;
      readonly body: readonly Statement[];
      /** Whether the loop that holds this branch starts again after it. */
      readonly repeats: boolean;
    }
  | { readonly kind: "loop"; readonly body: readonly Statement[] }
);

/** Where statements go, and in which worlds they count. */
let scope: { readonly statements: Statement[]; readonly condition: Condition } | undefined;

function current(): NonNullable<typeof scope> {
  if (!scope) throw new Error("cells are read and written only while a routine is recorded");
  return scope;
}

/** One number in memory. Each world has its own, unless it is shared. */
export class Cell {
  readonly offset: number;
  readonly isShared: boolean;
  readonly isWord: boolean;

  constructor(offset: number, isShared: boolean, isWord: boolean) {
    this.offset = offset;
    this.isShared = isShared;
    this.isWord = isWord;
  }

  get(): Real {
    const into: Expression = { id: nextId(), operator: "load", operands: [] };
    current().statements.push({ kind: "load", id: into.id, cell: this, into });
    return into;
  }

  set(given: Real): void {
    const value = this.isWord ? word(given) : given;
    this.#store(this.#mask === true ? value : select(this.#mask, value, this.get()));
  }

  add(given: Real): void {
    if (given !== 0) this.#store(add(this.get(), select(current().condition, given, 0)));
  }

  /** A shared cell is only written as room for one block's sums, which no world looks at later. */
  get #mask(): Condition {
    return this.isShared || current().condition;
  }

  #store(value: Real): void {
    current().statements.push({ kind: "store", id: nextId(), cell: this, value });
  }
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
  if (given === true) body();
  else branch(given, body, false);
}

/** A `while`. A world in which the condition fails waits, unchanged, for the rest of its block. */
export function repeatWhile(condition: () => Condition, body: () => void): void {
  const id = nextId();
  const statements = within(current().condition, () => branch(condition(), body, true));
  current().statements.push({ kind: "loop", id, body: statements });
}

function branch(given: Condition, body: () => void, repeats: boolean): void {
  const condition = and(current().condition, given);
  if (condition === false) return;
  if (condition === true) throw new Error("this loop would never end");
  const id = nextId();
  current().statements.push({ kind: "branch", id, condition, body: within(condition, body), repeats });
}

export function recordRoutine(body: () => void): Statement[] {
  try {
    return within(true, body);
  } finally {
    forgetExpressions();
  }
}

function within(condition: Condition, body: () => void): Statement[] {
  const outer = scope;
  const statements: Statement[] = [];
  scope = { statements, condition };
  try {
    body();
  } finally {
    scope = outer;
  }
  return statements;
}
