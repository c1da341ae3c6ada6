import { sharedFloats } from "./shared-memory.js";

export interface TimingStatsMemory {
  readonly totals: Float64Array;
  /** Cycles by start lateness, in bins of 1 µs, the last one open-ended. */
  readonly lateness: Float64Array;
}

export interface LoopTiming {
  readonly cycles: number;
  readonly missedPeriods: number;
  readonly latenessP50Us: number;
  readonly latenessP99Us: number;
  readonly latenessMaxUs: number;
}

const CYCLES = 0;
const MISSED = 1;
const MAX_LATENESS = 2;
const LATENESS_BINS = 10_000;

/** How well the realtime loop keeps its period. It has no lock: a reader may be one cycle out. */
export class TimingStats {
  readonly #totals: Float64Array;
  readonly #lateness: Float64Array;

  static allocate(): TimingStatsMemory {
    return { totals: sharedFloats(3), lateness: sharedFloats(LATENESS_BINS) };
  }

  constructor({ totals, lateness }: TimingStatsMemory) {
    this.#totals = totals;
    this.#lateness = lateness;
  }

  addCycle(latenessUs: number, missedPeriods: number): void {
    this.#lateness[Math.min(Math.floor(latenessUs), LATENESS_BINS - 1)]++;
    this.#totals[CYCLES]++;
    this.#totals[MISSED] += missedPeriods;
    this.#totals[MAX_LATENESS] = Math.max(this.#totals[MAX_LATENESS], latenessUs);
  }

  summary(): LoopTiming {
    return {
      cycles: this.#totals[CYCLES],
      missedPeriods: this.#totals[MISSED],
      latenessP50Us: this.#percentile(0.5),
      latenessP99Us: this.#percentile(0.99),
      latenessMaxUs: this.#totals[MAX_LATENESS],
    };
  }

  #percentile(fraction: number): number {
    let left = fraction * this.#totals[CYCLES];
    for (let bin = 0; bin < LATENESS_BINS; bin++) {
      left -= this.#lateness[bin];
      if (left <= 0) return bin;
    }
    return LATENESS_BINS;
  }
}
