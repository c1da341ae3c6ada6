import { Cell } from "./statements.js";

/** The layout of a program's memory. A field is a named list of cells, and comes to be when it is first asked for. */
export class Fields {
  readonly #named: Map<string, readonly Cell[]>;
  #worldLength: number;
  #sharedLength: number;

  /** Starts with the fields of `base`, so that programs which were recorded with those can run on this layout. */
  constructor(base?: Fields) {
    this.#named = new Map(base ? base.#named : []);
    this.#worldLength = base?.worldLength ?? 0;
    this.#sharedLength = base?.sharedLength ?? 0;
  }

  get worldLength(): number {
    return this.#worldLength;
  }

  get sharedLength(): number {
    return this.#sharedLength;
  }

  cells(name: string, length: number): readonly Cell[] {
    return this.#named.get(name) ?? this.extend(name, length);
  }

  cell(name: string): Cell {
    return this.cells(name, 1)[0];
  }

  /** A cell that holds a `Word`. */
  word(name: string): Cell {
    return (this.#named.get(name) ?? this.#allocate(name, 1, false, true))[0];
  }

  /** Cells that all worlds have in common. */
  shared(name: string, length: number): readonly Cell[] {
    return this.#named.get(name) ?? this.#allocate(name, length, true, false);
  }

  /** Lengthens a field, and returns its new cells. */
  extend(name: string, length: number): readonly Cell[] {
    return this.#allocate(name, length, false, false);
  }

  /** Empty if nothing has asked for it. */
  find(name: string): readonly Cell[] {
    return this.#named.get(name) ?? [];
  }

  #allocate(name: string, length: number, isShared: boolean, isWord: boolean): readonly Cell[] {
    const cells = Array.from(
      { length },
      () => new Cell(isShared ? this.#sharedLength++ : this.#worldLength++, isShared, isWord),
    );
    this.#named.set(name, [...this.find(name), ...cells]);
    return cells;
  }
}
