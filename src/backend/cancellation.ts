/**
 * Lets a call give up its waits, of which it has one at a time. An AbortSignal would do, but on Node 20 each one
 * outlives the young generation, and a thousand a second make garbage collection pause for milliseconds.
 */
export class Cancellation {
  #cancelled = false;
  #listener: ((error: Error) => void) | undefined;

  get cancelled(): boolean {
    return this.#cancelled;
  }

  cancel(): void {
    this.#cancelled = true;
    this.#listener?.(cancelledError());
  }

  throwIfCancelled(): void {
    if (this.#cancelled) throw cancelledError();
  }

  /** Replaces the listener. */
  listen(listener: ((error: Error) => void) | undefined): void {
    this.#listener = listener;
  }
}

const cancelledError = (): Error => new Error("the call was cancelled");
