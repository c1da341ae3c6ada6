import type { Cancellation } from "./cancellation.js";
import type { Turns } from "./turns.js";

/** How the frontend gets the backend's attention, and hears back. */
export interface Engine {
  /** There is a new action or request. */
  kick(): void;
  /** Calls back once, after the backend's next piece of work. */
  onProgress(callback: () => void): void;
  /** While held, queued actions wait. Absent if time cannot stand still. */
  hold?(held: boolean): void;
  /** Present if the robot moves on while the frontend works. Waiting calls are then answered in turns. */
  readonly turns?: Turns;
}

/** Calls that wait for the backend. Costs nothing while there are none. */
export class Waiters {
  readonly #engine: Engine;
  readonly #checks = new Set<() => void>();
  #listening = false;
  /** Whether some checks wait for a turn, and whether the backend has moved since the first of them ran. */
  #behind = false;
  #movedMeanwhile = false;

  constructor(engine: Engine) {
    this.#engine = engine;
  }

  get turns(): Turns | undefined {
    return this.#engine.turns;
  }

  get size(): number {
    return this.#checks.size;
  }

  /** Settles with the first answer or exception of `check`, which runs now and whenever the backend has moved. */
  async until<Answer>(check: () => Answer | undefined, cancellation?: Cancellation): Promise<Answer> {
    const ready = check();
    if (ready !== undefined) return ready;
    cancellation?.throwIfCancelled();

    return new Promise((resolve, reject) => {
      const leave = (): void => {
        this.#checks.delete(retry);
        cancellation?.listen(undefined);
      };
      const retry = (): void => {
        try {
          const answer = check();
          if (answer === undefined) return;
          resolve(answer);
        } catch (error) {
          reject(error);
        }
        leave();
      };
      cancellation?.listen((error) => {
        leave();
        reject(error);
      });
      this.#checks.add(retry);
      // The backend may have moved between the first check and the start of listening.
      if (this.#listen()) retry();
    });
  }

  /** Runs every check now. */
  poll(): void {
    for (const retry of this.#checks) retry();
  }

  /** Returns whether it was not listening yet. */
  #listen(): boolean {
    if (this.#listening) return false;
    this.#listening = true;
    this.#engine.onProgress(this.#onProgress);
    return true;
  }

  readonly #onProgress = (): void => {
    this.#listening = false;
    this.#pollInTurns();
    if (this.#checks.size > 0 && this.#listen()) this.#pollInTurns();
  };

  #pollInTurns(): void {
    this.#movedMeanwhile = this.#behind;
    if (!this.#behind) this.#goThrough(this.#checks.values());
  }

  #goThrough(checks: IterableIterator<() => void>): void {
    const { turns } = this.#engine;
    for (const retry of checks) {
      retry();
      if (!turns?.isOver) continue;
      this.#behind = true;
      turns.take(this, () => this.#goThrough(checks));
      return;
    }
    this.#behind = false;
    if (this.#movedMeanwhile) this.#pollInTurns();
  }
}
