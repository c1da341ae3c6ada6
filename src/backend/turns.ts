import { performance } from "node:perf_hooks";

/** After this much work for clients, the thread reads its sockets again. */
const TURN_MS = 2;
/** A turn that overran is followed by as long a rest, up to this. A stop on a new connection needs several exchanges. */
const MAX_REST_MS = 15;

/**
 * Shares the serving thread among clients. Their work waits here, and an emergency stop does not, so a stop is behind
 * one piece of work at most, however many are waiting. Clients take turns, and each one's work keeps its order.
 */
export class Turns {
  /** In the order in which the clients are next. */
  readonly #waiting = new Map<unknown, (() => void)[]>();
  /** When the turn under way ends. Undefined if there is none. */
  #endMs: number | undefined;

  /** Whether long work should now wait for its `next` turn. */
  get isOver(): boolean {
    if (this.#endMs !== undefined) return performance.now() > this.#endMs;
    this.#begin();
    return false;
  }

  /** Does the work at once, unless the thread has been busy. */
  take(client: unknown, work: () => void): void {
    if (this.#waiting.size === 0 && !this.isOver) work();
    else if (!this.#waiting.get(client)?.push(work)) this.#waiting.set(client, [work]);
  }

  next(client: unknown): Promise<void> {
    return new Promise((resolve) => this.take(client, resolve));
  }

  /** A turn lasts until the event loop has gone round, so it includes what its work's promises go on to do. */
  #begin(): void {
    const endMs = performance.now() + TURN_MS;
    this.#endMs = endMs;
    setImmediate(() => {
      const restMs = Math.min(performance.now() - endMs, MAX_REST_MS);
      if (restMs > 0 && this.#waiting.size > 0) setTimeout(() => this.#pass(), Math.ceil(restMs));
      else this.#pass();
    });
  }

  #pass(): void {
    this.#endMs = undefined;
    const [first] = this.#waiting;
    if (!first) return;
    const [client, queue] = first;
    const work = queue.shift();
    this.#waiting.delete(client);
    if (queue.length > 0) this.#waiting.set(client, queue);
    this.#begin();
    work?.();
  }
}

/** One per thread, as the event loop is. */
export const turns = new Turns();
