import type { TimingConfig } from "../robot/config.js";
import type { Report } from "../robot/status.js";
import {
  allowancesUs,
  type CycleTimes,
  type DurationStats,
  formatDurations,
  formatHistogram,
  formatLateness,
  PHASE_NAMES,
  TimingStats,
  WHOLE_CYCLE,
} from "./timing-stats.js";

/** Each kind of overflow is reported at once, and then no more often than this. */
const WARNING_INTERVAL_US = 10e6;
/** Until then cycles are slow because their code is still being compiled. Overflows are counted, but not warned of. */
const WARM_UP_US = 3e6;

/** Turns cycle times into overflow warnings and periodic statistics. */
export class TimingMonitor {
  readonly #config: TimingConfig;
  readonly #report: Report;
  readonly #allowancesUs: readonly number[];
  readonly #window: TimingStats;
  readonly #warmAtUs: number;
  #windowStartUs: number;
  /** Per phase, and for the whole cycle. */
  readonly #warnedAtUs = new Float64Array(WHOLE_CYCLE + 1).fill(-Infinity);
  readonly #unreported = new Float64Array(WHOLE_CYCLE + 1);

  constructor(config: TimingConfig, report: Report, nowUs: number) {
    this.#config = config;
    this.#report = report;
    this.#allowancesUs = allowancesUs(config);
    this.#window = new TimingStats(TimingStats.allocate(), config);
    this.#windowStartUs = nowUs;
    this.#warmAtUs = nowUs + WARM_UP_US;
  }

  add(times: CycleTimes, nowUs: number): void {
    const { warnOnPhaseOverflow, warnOnPeriodOverflow, statisticsPeriodS } = this.#config;
    for (let span = 0; span <= WHOLE_CYCLE; span++) {
      const wanted = span === WHOLE_CYCLE ? warnOnPeriodOverflow : warnOnPhaseOverflow;
      if (wanted && nowUs >= this.#warmAtUs && times.durationsUs[span] > this.#allowancesUs[span])
        this.#warn(span, times.durationsUs[span], nowUs);
    }
    if (statisticsPeriodS === 0) return;
    this.#window.add(times);
    if (nowUs - this.#windowStartUs < 1e6 * statisticsPeriodS) return;
    this.#windowStartUs = nowUs;
    this.#reportStatistics();
    this.#window.clear();
  }

  #warn(span: number, durationUs: number, nowUs: number): void {
    this.#unreported[span]++;
    if (nowUs - this.#warnedAtUs[span] < WARNING_INTERVAL_US) return;
    const count = this.#unreported[span];
    this.#unreported[span] = 0;
    this.#warnedAtUs[span] = nowUs;
    const source = span === WHOLE_CYCLE ? "the cycle" : `the ${PHASE_NAMES[span]} phase`;
    const earlier = count > 1 ? `, and overflowed ${count - 1} more times since the last warning` : "";
    this.#report({
      level: "warn",
      code: span === WHOLE_CYCLE ? "period_overflow" : "phase_overflow",
      source,
      message: `${source} took ${durationUs.toFixed(0)} µs of ${this.#allowancesUs[span]}${earlier}`,
      values: { duration_us: durationUs, allowed_us: this.#allowancesUs[span], count },
    });
  }

  #reportStatistics(): void {
    const { statistics } = this.#config;
    const timing = this.#window.summary();
    const say = (code: string, message: string, values: Record<string, number>): void =>
      this.#report({ level: "info", code, message, values });
    const figures = (prefix: string, { minUs, avgUs, maxUs }: DurationStats): [string, number][] => [
      [`${prefix}min_us`, minUs],
      [`${prefix}avg_us`, avgUs],
      [`${prefix}max_us`, maxUs],
    ];

    if (statistics.includes("phases")) {
      const parts = PHASE_NAMES.map((name, i) => `${name} ${formatDurations(timing.phases[i])}`);
      const values = PHASE_NAMES.flatMap((name, i) => figures(`${name.toLowerCase()}_`, timing.phases[i]));
      say("phase_statistics", parts.join("; "), Object.fromEntries(values));
    }
    if (statistics.includes("cycle")) {
      const counts = `${timing.cycles} cycles, ${timing.missedPeriods} periods missed`;
      say(
        "cycle_statistics",
        `${counts}; cycle ${formatDurations(timing.cycle)}; lateness ${formatLateness(timing)}`,
        {
          ...Object.fromEntries(figures("", timing.cycle)),
          cycles: timing.cycles,
          missed_periods: timing.missedPeriods,
          lateness_p50_us: timing.latenessP50Us,
          lateness_p99_us: timing.latenessP99Us,
          lateness_max_us: timing.latenessMaxUs,
        },
      );
    }
    if (statistics.includes("histogram")) {
      const values = timing.histogramPercent.map((percent, bin) => [`bin_${bin}_percent`, percent]);
      say(
        "cycle_histogram",
        `cycle lengths ${formatHistogram(timing.histogramPercent)}`,
        Object.fromEntries(values),
      );
    }
  }
}
