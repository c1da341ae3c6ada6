import type { Backend } from "./backend.js";
import type { Engine } from "./waiters.js";

/** Long work is cut into slices, so that readers keep up and an emergency stop gets through. */
const CYCLES_PER_SLICE = 250;

/** Steps the backend on the frontend's own thread, whenever there is something to do. */
export class LockstepEngine implements Engine {
  readonly #backend: Backend;
  #callbacks: (() => void)[] = [];
  #sliceScheduled = false;

  constructor(backend: Backend) {
    this.#backend = backend;
  }

  /** Starts the robot, and settles when the backend has finished. */
  run(afterSlice?: () => void): Promise<void> {
    return new Promise((resolve) => {
      const follow = (): void => {
        afterSlice?.();
        if (this.#backend.lifecycle.finished) resolve();
        else this.onProgress(follow);
      };
      this.onProgress(follow);
      this.kick();
    });
  }

  kick(): void {
    if (this.#sliceScheduled) return;
    if (this.#backend.catchUp(CYCLES_PER_SLICE)) {
      this.#sliceScheduled = true;
      setImmediate(() => {
        this.#sliceScheduled = false;
        this.kick();
      });
    }
    const callbacks = this.#callbacks;
    if (callbacks.length === 0) return;
    this.#callbacks = [];
    for (const callback of callbacks) callback();
  }

  onProgress(callback: () => void): void {
    this.#callbacks.push(callback);
  }
}
