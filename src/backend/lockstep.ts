import type { Backend } from "./backend.js";
import type { Engine } from "./waiters.js";

/** Long work is cut into slices, so that readers keep up and an emergency stop gets through. */
const CYCLES_PER_SLICE = 250;

/** Steps the backend on the frontend's own thread, whenever there is something to do. */
export class LockstepEngine implements Engine {
  readonly #backend: Backend;
  #callbacks: (() => void)[] = [];
  #sliceScheduled = false;
  #held = false;
  /** The driver may be closed from then on. */
  #finished = false;

  constructor(backend: Backend) {
    this.#backend = backend;
  }

  /** Starts the robot, and settles when the backend has finished. */
  run(afterSlice?: () => void): Promise<void> {
    return new Promise((resolve) => {
      const follow = (): void => {
        afterSlice?.();
        this.#finished = this.#backend.lifecycle.finished;
        if (this.#finished) resolve();
        else this.onProgress(follow);
      };
      this.onProgress(follow);
      this.kick();
    });
  }

  kick(): void {
    if (this.#sliceScheduled || this.#finished) return;
    const { lifecycle } = this.#backend;
    // A hold does not keep back an emergency stop, a reset or a shutdown.
    const due = this.#backend.catchUp(this.#held ? Number(lifecycle.needsCycle) : CYCLES_PER_SLICE);
    if (due && (!this.#held || lifecycle.needsCycle)) {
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

  hold(held: boolean): void {
    const released = this.#held && !held;
    this.#held = held;
    if (released) this.kick();
  }

  onProgress(callback: () => void): void {
    this.#callbacks.push(callback);
  }
}
