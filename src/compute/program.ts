import type { InstructionSet } from "./back-ends/c.js";
import { type PlainRoutine, type Precision, toPlain } from "./back-ends/plain.js";
import type { Routines } from "./back-ends/translate.js";
import { toWasm } from "./back-ends/wasm.js";
import { type NativeRoutines, nativeRoutines } from "./native/native.js";
import { instructionSets } from "./native/toolchain.js";
import { recordRoutine } from "./statements.js";

/** TypeScript declares this only together with a browser's globals. */
declare const WebAssembly: { Module: new (bytes: Uint8Array) => object };

/** The values of `TRIFINGER_KERNEL`. With any of them, worlds wait for the compiler instead of starting without it. */
export const KERNEL_CHOICES = ["wasm", "avx2", "avx512", "native"] as const;
export type KernelChoice = (typeof KERNEL_CHOICES)[number];

/** What runs a program in float32. All give the same bits. Plain data. */
export interface KernelStatus {
  readonly name: "wasm" | InstructionSet;
  /** Whether native code is on its way, and will take over. */
  readonly compiling: boolean;
  /** Why it is not native code, or empty. */
  readonly reason: string;
}

/** Routines that were recorded together. Each back end translates them when it is first needed. */
export class Program<Name extends string = string> {
  readonly #routines: Routines;
  readonly #plain: Record<Precision, Partial<Record<Name, PlainRoutine>>> = { float32: {}, float64: {} };
  #module: object | undefined;
  #native: NativeRoutines | undefined;
  #status: KernelStatus = { name: "wasm", compiling: false, reason: "" };
  #compiled: Promise<void> | undefined;

  constructor(routines: Record<Name, () => void>) {
    const named = Object.entries<() => void>(routines);
    this.#routines = Object.fromEntries(named.map(([name, body]) => [name, recordRoutine(body)]));
  }

  plain(name: Name, precision: Precision): PlainRoutine {
    const known = this.#plain[precision];
    known[name] ??= toPlain(this.#routines[name], precision);
    return known[name];
  }

  get module(): object {
    this.#module ??= new WebAssembly.Module(toWasm(this.#routines));
    return this.#module;
  }

  /** Undefined until `goNative` has succeeded. */
  get native(): NativeRoutines | undefined {
    return this.#native;
  }

  get status(): KernelStatus {
    return this.#status;
  }

  /** Loads native code, or starts to compile it. It waits only for a `choice`, and a failure only changes `status`. */
  async goNative(choice?: KernelChoice): Promise<void> {
    this.#compiled ??= this.#compile(choice).catch((error: Error) => {
      this.#status = { name: "wasm", compiling: false, reason: error.message };
    });
    await (choice && this.#compiled);
  }

  async #compile(choice?: KernelChoice): Promise<void> {
    if (choice === "wasm") throw new Error("TRIFINGER_KERNEL is wasm");
    const forced = choice === "native" ? undefined : choice;
    const set = instructionSets().find((name) => name === (forced ?? name));
    if (!set) throw new Error(`native code needs Linux, and a processor with ${forced ?? "avx2"}`);
    this.#status = { name: "wasm", compiling: true, reason: "native code is being compiled" };
    const found = nativeRoutines(this.#routines, set, choice !== undefined);
    this.#native = found instanceof Promise ? await found : found;
    this.#status = { name: set, compiling: false, reason: "" };
  }
}

/** That of programs which run together: native only if all are. */
export function jointStatus(statuses: readonly KernelStatus[]): KernelStatus {
  const portable = statuses.filter(({ name }) => name === "wasm");
  return portable.find(({ compiling }) => compiling) ?? portable[0] ?? statuses[0];
}
