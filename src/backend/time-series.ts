import { SharedWord, sharedFloats, sharedWords } from "./shared-memory.js";
import type { StepRecord } from "./step-record.js";

export interface TimeSeriesMemory {
  readonly length: number;
  readonly words: Int32Array;
  readonly slots: Float64Array;
}

/** The newest steps of a run, written by the control loop, which never waits for a reader. */
export class TimeSeries {
  readonly length: number;
  readonly #slots: Float64Array;
  readonly #observed: SharedWord;
  readonly #completed: SharedWord;

  static allocate(recordLength: number, length: number): TimeSeriesMemory {
    // One slot more than can be read: the one being written.
    return { length, words: sharedWords(2), slots: sharedFloats(recordLength * (length + 1)) };
  }

  constructor({ length, words, slots }: TimeSeriesMemory) {
    this.length = length;
    this.#slots = slots;
    this.#observed = new SharedWord(words, 0);
    this.#completed = new SharedWord(words, 1);
  }

  /** How many steps have their observation. One more than `completed` while lockstep waits for an action. */
  get observed(): number {
    return this.#observed.get();
  }

  get completed(): number {
    return this.#completed.get();
  }

  get oldest(): number {
    return Math.max(0, this.completed - this.length);
  }

  /** Only between runs, when the loop leaves the series alone. */
  clear(): void {
    this.#observed.set(0);
    this.#completed.set(0);
  }

  writeObservation(record: StepRecord): void {
    this.#slots.set(record.data, this.#offset(record.t, record));
    this.#observed.set(record.t + 1);
  }

  writeStep(record: StepRecord): void {
    this.writeObservation(record);
    this.#completed.set(record.t + 1);
  }

  /** Copies out an observed step. False if it has expired, which it may do during the copy. */
  read(t: number, out: StepRecord): boolean {
    const at = this.#offset(t, out);
    out.data.set(this.#slots.subarray(at, at + out.data.length));
    return t >= this.oldest;
  }

  #offset(t: number, record: StepRecord): number {
    return (t % (this.length + 1)) * record.data.length;
  }
}
