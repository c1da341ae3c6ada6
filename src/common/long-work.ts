import { setImmediate as nextTurn } from "node:timers/promises";

const SLICE_MS = 100;

/** Leaves its thread to others now and then, because a client takes a server that answers no ping for dead. */
export class LongWork {
  #sliceEndMs = performance.now() + SLICE_MS;

  get needsPause(): boolean {
    return performance.now() > this.#sliceEndMs;
  }

  async pause(): Promise<void> {
    await nextTurn();
    this.#sliceEndMs = performance.now() + SLICE_MS;
  }
}
