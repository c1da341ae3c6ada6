import type { TimingConfig } from "../robot/config.js";
import { sharedFloats } from "./shared-memory.js";

/** What one cycle measured. The loop reuses a single one. */
export class CycleTimes {
  latenessUs = 0;
  missedPeriods = 0;
  /** RX, DO and TX, then the whole cycle. */
  readonly durationsUs = new Float64Array(SPANS);
}

export interface DurationStats {
  readonly minUs: number;
  readonly avgUs: number;
  readonly maxUs: number;
}

export interface LoopTiming {
  readonly execution: string;
  readonly cycles: number;
  readonly missedPeriods: number;
  readonly latenessP50Us: number;
  readonly latenessP99Us: number;
  readonly latenessMaxUs: number;
  readonly phases: DurationStats[];
  readonly cycle: DurationStats;
  readonly histogramPercent: number[];
  readonly phaseOverflows: number[];
  readonly periodOverflows: number;
}

export const PHASE_NAMES = ["RX", "DO", "TX"] as const;
/** The index of the whole cycle, after its phases. */
export const WHOLE_CYCLE = PHASE_NAMES.length;
const SPANS = WHOLE_CYCLE + 1;
const HISTOGRAM_BINS = 8;
/** Lateness has bins of 1 µs up to here. */
const FINE_LATENESS_US = 10_000;
/** Then each ends 1% later than the one before, which reaches beyond a day. */
const LATENESS_GROWTH = 1.01;
const LATENESS_BINS = FINE_LATENESS_US + 1700;

// The layout of the one array.
const CYCLES = 0;
const MISSED = 1;
const MAX_LATENESS = 2;
const MIN = 3;
const SUM = MIN + SPANS;
const MAX = SUM + SPANS;
const OVERFLOWS = MAX + SPANS;
const HISTOGRAM = OVERFLOWS + SPANS;
const LATENESS = HISTOGRAM + HISTOGRAM_BINS;

/** How long each phase, and then the whole cycle, may take. */
export function allowancesUs({ budgetsUs, periodUs, safetyGapUs }: TimingConfig): number[] {
  return [...budgetsUs, periodUs - safetyGapUs];
}

/** Sums up cycles. It has no lock: a reader on another thread may be one cycle out. */
export class TimingStats {
  readonly #data: Float64Array;
  readonly #config: TimingConfig;
  readonly #allowancesUs: readonly number[];

  static allocate(): Float64Array {
    return sharedFloats(LATENESS + LATENESS_BINS);
  }

  constructor(memory: Float64Array, config: TimingConfig) {
    this.#data = memory;
    this.#config = config;
    this.#allowancesUs = allowancesUs(config);
  }

  add({ latenessUs, missedPeriods, durationsUs }: CycleTimes): void {
    const data = this.#data;
    for (let span = 0; span < SPANS; span++) {
      const us = durationsUs[span];
      data[MIN + span] = data[CYCLES] === 0 ? us : Math.min(data[MIN + span], us);
      data[SUM + span] += us;
      data[MAX + span] = Math.max(data[MAX + span], us);
      if (us > this.#allowancesUs[span]) data[OVERFLOWS + span]++;
    }
    const bin = Math.floor((4 * durationsUs[WHOLE_CYCLE]) / this.#config.periodUs);
    data[HISTOGRAM + Math.min(bin, HISTOGRAM_BINS - 1)]++;
    data[LATENESS + latenessBin(latenessUs)]++;
    data[MAX_LATENESS] = Math.max(data[MAX_LATENESS], latenessUs);
    data[MISSED] += missedPeriods;
    data[CYCLES]++;
  }

  clear(): void {
    this.#data.fill(0);
  }

  summary(): LoopTiming {
    const data = this.#data;
    const divisor = Math.max(data[CYCLES], 1);
    const stats = (span: number): DurationStats => ({
      minUs: data[MIN + span],
      avgUs: data[SUM + span] / divisor,
      maxUs: data[MAX + span],
    });
    return {
      execution: this.#config.execution,
      cycles: data[CYCLES],
      missedPeriods: data[MISSED],
      latenessP50Us: this.#latenessPercentile(0.5),
      latenessP99Us: this.#latenessPercentile(0.99),
      latenessMaxUs: data[MAX_LATENESS],
      phases: PHASE_NAMES.map((_, phase) => stats(phase)),
      cycle: stats(WHOLE_CYCLE),
      histogramPercent: Array.from(data.subarray(HISTOGRAM, LATENESS), (count) => (100 * count) / divisor),
      phaseOverflows: [...data.subarray(OVERFLOWS, OVERFLOWS + WHOLE_CYCLE)],
      periodOverflows: data[OVERFLOWS + WHOLE_CYCLE],
    };
  }

  #latenessPercentile(fraction: number): number {
    let left = fraction * this.#data[CYCLES];
    for (let bin = 0; bin < LATENESS_BINS; bin++) {
      left -= this.#data[LATENESS + bin];
      if (left <= 0) return latenessOfBin(bin);
    }
    return Math.floor(this.#data[MAX_LATENESS]);
  }
}

function latenessBin(us: number): number {
  if (us < FINE_LATENESS_US) return Math.floor(us);
  const beyond = Math.floor(Math.log(us / FINE_LATENESS_US) / Math.log(LATENESS_GROWTH));
  return Math.min(FINE_LATENESS_US + beyond, LATENESS_BINS - 1);
}

/** Where a bin begins, in whole µs. */
function latenessOfBin(bin: number): number {
  if (bin < FINE_LATENESS_US) return bin;
  return Math.floor(FINE_LATENESS_US * LATENESS_GROWTH ** (bin - FINE_LATENESS_US));
}

export function formatDurations({ minUs, avgUs, maxUs }: DurationStats): string {
  return `min ${minUs.toFixed(0)}, avg ${avgUs.toFixed(0)}, max ${maxUs.toFixed(0)} µs`;
}

export function formatLateness(timing: Pick<LoopTiming, `lateness${"P50" | "P99" | "Max"}Us`>): string {
  return `p50 ${timing.latenessP50Us}, p99 ${timing.latenessP99Us}, max ${timing.latenessMaxUs.toFixed(0)} µs`;
}

export function formatHistogram(percent: readonly number[]): string {
  return `[${percent.map((share) => Number(share.toFixed(2))).join(", ")}] % in quarter periods`;
}
