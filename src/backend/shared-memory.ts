/*
 * Typed arrays over a SharedArrayBuffer stay shared when they are posted to a worker. So each structure that
 * crosses threads keeps its arrays in a plain `memory` object, which the other thread wraps again.
 */

export const sharedWords = (length: number): Int32Array<SharedArrayBuffer> =>
  new Int32Array(new SharedArrayBuffer(length * Int32Array.BYTES_PER_ELEMENT));

export const sharedFloats = (length: number): Float64Array =>
  new Float64Array(new SharedArrayBuffer(length * Float64Array.BYTES_PER_ELEMENT));

/** An integer that one thread writes and another reads. What was written before `set` is visible after `get`. */
export class SharedWord<Value extends number = number> {
  readonly #words: Int32Array;
  readonly #index: number;

  constructor(words: Int32Array, index: number) {
    this.#words = words;
    this.#index = index;
  }

  get(): Value {
    return Atomics.load(this.#words, this.#index) as Value;
  }

  set(value: Value): void {
    Atomics.store(this.#words, this.#index, value);
  }

  /** Returns the new value. */
  increment(): number {
    return Atomics.add(this.#words, this.#index, 1) + 1;
  }
}

/** A short text. It has no lock: the writer announces it through a word. */
export class SharedText {
  static readonly BYTES = 1024;
  readonly #bytes: Buffer;

  constructor(memory: SharedArrayBuffer, index: number, bytes = SharedText.BYTES) {
    this.#bytes = Buffer.from(memory, index * SharedText.BYTES, bytes);
  }

  get(): string {
    return this.#bytes.toString("utf8", 2, 2 + this.#bytes.readUInt16LE(0));
  }

  /** Cuts what does not fit. */
  set(text: string): void {
    this.#bytes.writeUInt16LE(this.#bytes.write(text, 2), 0);
  }
}
