import { z } from "zod";
import { EXECUTIONS, STATISTICS, type TimingConfig } from "../robot/config.js";
import { clamp } from "../robot/safety.js";
import { TRIFINGER_PRO } from "../robot/trifinger-pro.js";
import { flag, type Input, number, oneOf, refuse, section, wholeNumber } from "./schema.js";

const DEFAULT = TRIFINGER_PRO.timing;
const budget = (phase: number): z.ZodDefault<z.ZodType<number>> =>
  wholeNumber(5, 990).default(DEFAULT.budgetsUs[phase]);

export const TIMING_SECTION = section({
  execution: oneOf(EXECUTIONS).default(DEFAULT.execution),
  period_us: wholeNumber(15, 2970).default(DEFAULT.periodUs),
  rx_budget_us: budget(0),
  do_budget_us: budget(1),
  tx_budget_us: budget(2),
  safety_gap_us: wholeNumber(0, 2970).default(DEFAULT.safetyGapUs),
  streaming_divider: number("a whole number", Number.isInteger).default(DEFAULT.streamingDivider),
  warn_on_phase_overflow: flag.optional(),
  warn_on_period_overflow: flag.optional(),
  statistics_period_s: wholeNumber(0, 600).default(DEFAULT.statisticsPeriodS),
  statistics: z
    .array(oneOf(STATISTICS), `a list of any of ${STATISTICS.join(", ")}`)
    .default([...DEFAULT.statistics]),
  realtime_priority: wholeNumber(0, 99).default(DEFAULT.realtimePriority),
  cpu_affinity: z.array(wholeNumber(0, 1023), "a list of core numbers, such as [3]").default([]),
});

type TimingKeys = z.output<typeof TIMING_SECTION>;

export function timingFrom(keys: TimingKeys, file: Input): TimingConfig {
  const budgetsUs = [keys.rx_budget_us, keys.do_budget_us, keys.tx_budget_us];
  const sumUs = budgetsUs[0] + budgetsUs[1] + budgetsUs[2];
  if (sumUs !== keys.period_us) {
    const fix = `it must equal rx_budget_us + do_budget_us + tx_budget_us, which is ${budgetsUs.join(" + ")} = ${sumUs}`;
    refuse(file, ["timing", "period_us"], `is ${keys.period_us}; ${fix}`);
  }
  if (keys.safety_gap_us >= keys.period_us) {
    refuse(
      file,
      ["timing", "safety_gap_us"],
      `is ${keys.safety_gap_us}; it must be below the period, ${keys.period_us}`,
    );
  }
  // Only synchronized phases have slots to keep. Back to back, what matters is that the whole cycle fits.
  const synchronized = keys.execution === "synchronized";
  return {
    execution: keys.execution,
    periodUs: keys.period_us,
    budgetsUs,
    safetyGapUs: keys.safety_gap_us,
    streamingDivider: clamp(keys.streaming_divider, 1, 20),
    warnOnPhaseOverflow: keys.warn_on_phase_overflow ?? synchronized,
    warnOnPeriodOverflow: keys.warn_on_period_overflow ?? !synchronized,
    statisticsPeriodS: keys.statistics_period_s,
    statistics: keys.statistics,
    realtimePriority: keys.realtime_priority,
    cpuAffinity: keys.cpu_affinity,
  };
}

export function timingKeysOf(timing: TimingConfig): Record<keyof TimingKeys, unknown> {
  return {
    execution: timing.execution,
    period_us: timing.periodUs,
    rx_budget_us: timing.budgetsUs[0],
    do_budget_us: timing.budgetsUs[1],
    tx_budget_us: timing.budgetsUs[2],
    safety_gap_us: timing.safetyGapUs,
    streaming_divider: timing.streamingDivider,
    warn_on_phase_overflow: timing.warnOnPhaseOverflow,
    warn_on_period_overflow: timing.warnOnPeriodOverflow,
    statistics_period_s: timing.statisticsPeriodS,
    statistics: timing.statistics,
    realtime_priority: timing.realtimePriority,
    cpu_affinity: timing.cpuAffinity,
  };
}
