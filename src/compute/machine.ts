/** Memory for some worlds, on which recorded programs run. */
import type { Precision } from "./back-ends/plain.js";
import { BLOCK_WORLDS, CELL_BYTES } from "./back-ends/translate.js";
import { WASM_LANES } from "./back-ends/wasm.js";
import type { Fields } from "./fields.js";
import type { Program } from "./program.js";
import type { Cell } from "./statements.js";

type WasmRoutines = Record<string, (address: number) => void>;

/** TypeScript declares this only together with a browser's globals. */
declare const WebAssembly: {
  Memory: new (pages: { initial: number; maximum: number }) => { buffer: ArrayBuffer };
  Instance: new (module: object, imports: object) => { exports: WasmRoutines };
};

const PAGE_BYTES = 65_536;

/** Each cell starts at 0. */
export abstract class Machine {
  readonly fields: Fields;
  readonly count: number;
  /** A cell of a world is at `startOf(world) + lanes * cell.offset`. */
  abstract readonly reals: Float32Array | Float64Array;
  protected abstract readonly words: Int32Array | Float64Array;
  readonly lanes: number;
  readonly #first: number;
  readonly #blockLength: number;

  protected constructor(fields: Fields, count: number, lanes: number) {
    this.fields = fields;
    this.count = count;
    this.lanes = lanes;
    this.#first = lanes * fields.sharedLength;
    this.#blockLength = lanes * fields.worldLength;
  }

  /** Runs a routine for the worlds from `from` up to `to`. A kernel also runs it for the others in their lanes' group. */
  abstract run<Name extends string>(program: Program<Name>, routine: Name, from: number, to: number): void;

  startOf(world: number): number {
    const lane = world & (this.lanes - 1);
    return this.#first + ((world - lane) / this.lanes) * this.#blockLength + lane;
  }

  get(world: number, { offset, isWord }: Cell): number {
    return (isWord ? this.words : this.reals)[this.startOf(world) + this.lanes * offset];
  }

  set(world: number, { offset, isWord }: Cell, value: number): void {
    (isWord ? this.words : this.reals)[this.startOf(world) + this.lanes * offset] = value;
  }

  /** Copies cells of real numbers into `out`, from `at` on. */
  read<Out extends { [i: number]: number }>(world: number, cells: readonly Cell[], out: Out, at = 0): Out {
    const { reals, lanes } = this;
    const start = this.startOf(world);
    for (let i = 0; i < cells.length; i++) out[at + i] = reals[start + lanes * cells[i].offset];
    return out;
  }

  /** Fills cells of real numbers with the values from `at` on. */
  write(world: number, cells: readonly Cell[], values: ArrayLike<number>, at = 0): void {
    const { reals, lanes } = this;
    const start = this.startOf(world);
    for (let i = 0; i < cells.length; i++) reals[start + lanes * cells[i].offset] = values[at + i];
  }

  fill(world: number, cells: readonly Cell[], value: number): void {
    const start = this.startOf(world);
    for (const { offset } of cells) this.reals[start + this.lanes * offset] = value;
  }

  /** Gives shared cells their values. */
  share(cells: readonly Cell[], values: ArrayLike<number>): void {
    const { reals, lanes } = this;
    for (let i = 0; i < cells.length; i++)
      for (let lane = 0; lane < lanes; lane++) reals[lanes * cells[i].offset + lane] = values[i];
  }
}

/** One world at a time. It serves MuJoCo and the real robot. */
export class PlainMachine extends Machine {
  readonly reals: Float64Array;
  protected readonly words: Float64Array;
  readonly #precision: Precision;

  constructor(fields: Fields, count: number, precision: Precision = "float64") {
    super(fields, count, 1);
    this.#precision = precision;
    this.reals = new Float64Array(this.startOf(count));
    this.words = this.reals;
  }

  run<Name extends string>(program: Program<Name>, routine: Name, from: number, to: number): void {
    const run = program.plain(routine, this.#precision);
    for (let world = from; world < to; world++) run(this.reals, this.startOf(world));
  }
}

/** Many worlds in each instruction, in float32. A program runs as WebAssembly until it has native code. */
export class Kernel extends Machine {
  readonly reals: Float32Array;
  protected readonly words: Int32Array;
  readonly #memory: { buffer: ArrayBuffer };
  readonly #instances = new Map<object, WasmRoutines>();

  constructor(fields: Fields, count: number) {
    super(fields, count, BLOCK_WORLDS);
    const cells = fields.sharedLength + Math.ceil(count / BLOCK_WORLDS) * fields.worldLength;
    const pages = Math.ceil((CELL_BYTES * cells) / PAGE_BYTES);
    this.#memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    this.reals = new Float32Array(this.#memory.buffer);
    this.words = new Int32Array(this.#memory.buffer);
  }

  run<Name extends string>(program: Program<Name>, routine: Name, from: number, to: number): void {
    // Native code has no bounds of its own.
    if (to > this.count) throw new RangeError(`this kernel has ${this.count} worlds, and not ${to}`);
    const { native } = program;
    if (native) {
      native[routine](
        this.reals,
        4 * this.startOf(0),
        4 * (this.startOf(BLOCK_WORLDS) - this.startOf(0)),
        from,
        to,
      );
      return;
    }
    const run = this.#instanceOf(program)[routine];
    for (let world = from - (from % WASM_LANES); world < to; world += WASM_LANES)
      run(4 * this.startOf(world));
  }

  #instanceOf({ module }: Pick<Program, "module">): WasmRoutines {
    const routines =
      this.#instances.get(module) ??
      new WebAssembly.Instance(module, { kernel: { memory: this.#memory } }).exports;
    this.#instances.set(module, routines);
    return routines;
  }
}
