import type { Backend } from "./backend.js";
import { type Clock, systemClock } from "./clock.js";
import { type Link, PERIOD_US } from "./link.js";
import type { Engine } from "./waiters.js";

/** The sleep ends this long before a cycle, to absorb the time the kernel takes to wake a thread. */
const WAKE_MARGIN_US = 150;

export interface RealtimeOptions {
  readonly afterCycle?: () => void;
  /** Default: the system's. */
  readonly clock?: Clock;
}

/** Runs one cycle per period, on a fixed grid, until the backend has finished. Takes over the calling thread. */
export function runRealtime(backend: Backend, link: Link, options: RealtimeOptions = {}): Promise<void> {
  const { afterCycle, clock = systemClock } = options;
  return new Promise((resolve, reject) => {
    let dueUs = clock.nowUs() + PERIOD_US;

    const cycle = (): void => {
      const startUs = clock.spinUntil(dueUs);
      // Whole missed periods are skipped: a burst would apply queued actions faster than they were meant.
      const missed = Math.floor((startUs - dueUs) / PERIOD_US);
      link.timing.addCycle(startUs - dueUs, missed);
      dueUs += (missed + 1) * PERIOD_US;

      backend.receive(clock.originMs + startUs / 1000);
      backend.decide();
      backend.send();
      link.mailbox.ring();
      afterCycle?.();
    };

    const turn = (): void => {
      try {
        cycle();
      } catch (error) {
        reject(error);
        return;
      }
      if (backend.lifecycle.finished) resolve();
      else wait();
    };

    const wait = (): void => {
      clock.sleepUntil(dueUs - WAKE_MARGIN_US);
      clock.yieldThen(turn);
    };
    wait();
  });
}

/** The frontend's view of a realtime loop on another thread, which needs no kick. */
export function realtimeEngine(link: Link): Engine {
  return {
    kick(): void {},
    onProgress: (callback) => void link.mailbox.nextRing().then(callback),
  };
}
