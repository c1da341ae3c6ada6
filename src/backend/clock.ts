// The global of this name is a getter, which the spin would call on every turn.
import { performance } from "node:perf_hooks";

/** Time, as the pacer sees it. Tests replace it. */
export interface Clock {
  /** Monotonic. */
  nowUs(): number;
  /** Blocks the thread, and may return late. */
  sleepUntil(timeUs: number): void;
  /** Lets the event loop turn once, which delivers signals and CAN frames, then calls back. */
  yieldThen(callback: () => void): void;
  /** Busy-waits, and returns the time. */
  spinUntil(timeUs: number): number;
  /** Unix time at which `nowUs` was 0. */
  readonly originMs: number;
}

const neverNotified = new Int32Array(new SharedArrayBuffer(4));
const nowUs = (): number => performance.now() * 1000;

/** Timers are too coarse for 1 kHz. `Atomics.wait` takes fractions of a millisecond. */
export const systemClock: Clock = {
  nowUs,
  sleepUntil(timeUs: number): void {
    const leftUs = timeUs - nowUs();
    if (leftUs > 0) Atomics.wait(neverNotified, 0, 0, leftUs / 1000);
  },
  yieldThen: setImmediate,
  spinUntil(timeUs: number): number {
    let now = nowUs();
    while (now < timeUs) now = nowUs();
    return now;
  },
  originMs: performance.timeOrigin,
};

/** Unix time, on the clock of a realtime robot's steps. */
export const unixNowMs = (): number => systemClock.originMs + systemClock.nowUs() / 1000;
