import type { Report } from "../robot/status.js";
import type { Backend } from "./backend.js";
import { type Clock, systemClock } from "./clock.js";
import type { Link } from "./link.js";
import { TimingMonitor } from "./timing-monitor.js";
import { CycleTimes, WHOLE_CYCLE } from "./timing-stats.js";
import { turns } from "./turns.js";
import type { Engine } from "./waiters.js";

/** A sleep ends this long before its deadline, to absorb the time the kernel takes to wake a thread. */
const WAKE_MARGIN_US = 150;

export interface RealtimeOptions {
  /** Gets overflow warnings and statistics. */
  readonly report: Report;
  readonly afterCycle?: () => void;
  /** Default: the system's. */
  readonly clock?: Clock;
}

/** Runs one cycle per period, on a fixed grid, until the backend has finished. Takes over the calling thread. */
export function runRealtime(backend: Backend, link: Link, options: RealtimeOptions): Promise<void> {
  const { report, afterCycle, clock = systemClock } = options;
  const { timing } = link.config;
  const { periodUs, budgetsUs } = timing;
  const monitor = new TimingMonitor(timing, report, clock.nowUs());
  const times = new CycleTimes();
  let dueUs = clock.nowUs() + periodUs;

  /** Returns when the next phase starts: at once, or at its slot unless that has passed. */
  const startOfPhase = (nowUs: number, slotUs: number): number => {
    if (timing.execution === "besteffort") return nowUs;
    clock.sleepUntil(slotUs - WAKE_MARGIN_US);
    return clock.spinUntil(slotUs);
  };

  const cycle = (): void => {
    const startUs = clock.spinUntil(dueUs);
    times.latenessUs = startUs - dueUs;
    // Whole missed periods are skipped: a burst would apply queued actions faster than they were meant.
    times.missedPeriods = Math.floor(times.latenessUs / periodUs);
    const gridUs = dueUs + times.missedPeriods * periodUs;
    dueUs = gridUs + periodUs;

    backend.receive(clock.originMs + startUs / 1000);
    const receivedUs = clock.nowUs();
    const decidingUs = startOfPhase(receivedUs, gridUs + budgetsUs[0]);
    backend.decide();
    const decidedUs = clock.nowUs();
    const sendingUs = startOfPhase(decidedUs, gridUs + budgetsUs[0] + budgetsUs[1]);
    backend.send();
    const endUs = clock.nowUs();
    link.mailbox.ring();

    times.durationsUs[0] = receivedUs - startUs;
    times.durationsUs[1] = decidedUs - decidingUs;
    times.durationsUs[2] = endUs - sendingUs;
    times.durationsUs[WHOLE_CYCLE] = endUs - startUs;
    link.timing.add(times);
    monitor.add(times, endUs);
    afterCycle?.();
  };

  return new Promise((resolve, reject) => {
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
    turns,
    onProgress: (callback) => void link.mailbox.nextRing().then(callback),
  };
}
