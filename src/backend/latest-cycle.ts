import { SharedWord, sharedFloats, sharedWords } from "./shared-memory.js";
import type { StepRecord } from "./step-record.js";

export interface LatestCycleMemory {
  readonly words: Int32Array;
  readonly slots: Float64Array;
}

/** The record of the loop's latest cycle, in a run or not. Two slots, so that neither thread waits for the other. */
export class LatestCycle {
  readonly #version: SharedWord;
  readonly #slots: readonly Float64Array[];

  static allocate(recordLength: number): LatestCycleMemory {
    return { words: sharedWords(1), slots: sharedFloats(2 * recordLength) };
  }

  constructor({ words, slots }: LatestCycleMemory) {
    this.#version = new SharedWord(words, 0);
    this.#slots = [slots.subarray(0, slots.length / 2), slots.subarray(slots.length / 2)];
  }

  write(record: StepRecord): void {
    this.#slots[(this.#version.get() + 1) & 1].set(record.data);
    this.#version.increment();
  }

  read(out: StepRecord): void {
    let version: number;
    do {
      version = this.#version.get();
      out.data.set(this.#slots[version & 1]);
    } while (version !== this.#version.get());
  }
}
