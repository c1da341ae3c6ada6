import { expect, test } from "vitest";
import { runRealtime } from "../../src/backend/realtime.js";
import { TRIFINGER_PRO } from "../../src/robot/trifinger-pro.js";
import { requestScheduling } from "../../src/server/scheduling.js";
import { manualLoop } from "../support/loop.js";

const WARM_UP = Array(3000).fill([]);

/** Runs one cycle for each `[rx, do, tx]` of durations in µs, on a fake clock. */
async function runCycles(cycles, settings = {}) {
  const { link } = manualLoop(undefined, { timing: { ...TRIFINGER_PRO.timing, ...settings } });
  let nowUs = 0;
  const advanceTo = (timeUs) => (nowUs = Math.max(nowUs, timeUs));
  const clock = {
    originMs: 0,
    nowUs: () => nowUs,
    sleepUntil: advanceTo,
    spinUntil: advanceTo,
    yieldThen: queueMicrotask,
  };
  const starts = [[], [], []];
  const [receive, decide, send] = starts.map((times, phase) => () => {
    nowUs += cycles[times.push(nowUs) - 1][phase] ?? 0;
  });
  const lifecycle = {
    get finished() {
      return starts[2].length === cycles.length;
    },
  };
  const reports = [];
  await runRealtime({ receive, decide, send, lifecycle }, link, {
    clock,
    report: (report) => reports.push(report),
  });
  return { starts, reports, timing: link.timing.summary() };
}

test("cycles keep their grid, and whole missed periods are skipped, not run as a burst", async () => {
  const { starts, timing } = await runCycles([[100], [1200], [100], [3500], [100], [100]]);
  expect(starts[0]).toEqual([1000, 2000, 3200, 4000, 7500, 8000]);
  expect(timing).toMatchObject({
    cycles: 6,
    missedPeriods: 2,
    latenessP50Us: 0,
    latenessMaxUs: 2500,
    periodOverflows: 2,
  });
});

test.each([
  ["besteffort", [1050, 2200, 3500], [1060, 2220, 3510]],
  ["synchronized", [1400, 2400, 3500], [1700, 2700, 3700]],
])("%s execution starts its phases at the right times", async (execution, decideStarts, sendStarts) => {
  const { starts, timing } = await runCycles(
    [
      [50, 10, 30],
      [200, 20, 30],
      [500, 10, 30],
    ],
    { execution },
  );
  expect(starts).toEqual([[1000, 2000, 3000], decideStarts, sendStarts]);
  expect(timing.phases[0]).toEqual({ minUs: 50, avgUs: 250, maxUs: 500 });
  expect(timing.phaseOverflows).toEqual([1, 0, 0]);
});

test("cycles of 400, 600 and 800 µs in the ratio 7:2:1 give the documented histogram, once per period", async () => {
  const ten = [...Array(7).fill([400]), [400, 200], [400, 200], [400, 200, 200]];
  const { reports, timing } = await runCycles(Array(200).fill(ten).flat(), { statisticsPeriodS: 1 });
  expect(timing.histogramPercent).toEqual([0, 70, 20, 10, 0, 0, 0, 0]);
  expect(reports.slice(0, 3).map(({ message }) => message)).toEqual([
    "RX min 400, avg 400, max 400 µs; DO min 0, avg 60, max 200 µs; TX min 0, avg 20, max 200 µs",
    "1000 cycles, 0 periods missed; cycle min 400, avg 480, max 800 µs; lateness p50 0, p99 0, max 0 µs",
    "cycle lengths [0, 70, 20, 10, 0, 0, 0, 0] % in quarter periods",
  ]);
});

test("each statistic can be switched off", async () => {
  const { reports } = await runCycles(Array(1000).fill([]), {
    statisticsPeriodS: 1,
    statistics: ["histogram"],
  });
  expect(reports.map(({ code }) => code)).toEqual(["cycle_histogram"]);
});

test("an overflow is reported at once, and then at a limited rate", async () => {
  const cycles = [...WARM_UP, ...Array(10_001).fill([0, 0, 350])];
  const { reports } = await runCycles(cycles, { warnOnPhaseOverflow: true });
  expect(reports.map(({ message }) => message)).toEqual([
    "the TX phase took 350 µs of 300",
    "the TX phase took 350 µs of 300, and overflowed 9999 more times since the last warning",
  ]);
});

test("by default neither a slow start nor a slow phase of a cycle that fits is warned of", async () => {
  const { reports, timing } = await runCycles([[5000], ...WARM_UP, [0, 0, 900]]);
  expect([reports, timing.periodOverflows, timing.phaseOverflows]).toEqual([[], 1, [1, 0, 1]]);
});

test.each([9_999, 25_000, 7_000_000])("a lateness of %i µs is its percentile to within 1%%", async (us) => {
  const { timing } = await runCycles([[1000 + us], []]);
  expect(timing.latenessP99Us).toBeGreaterThan(0.99 * us);
  expect(timing.latenessP99Us).toBeLessThanOrEqual(us);
});

test("the safety gap shortens the period that a cycle may take", async () => {
  const settings = { safetyGapUs: 200, warnOnPhaseOverflow: false, warnOnPeriodOverflow: true };
  const { reports } = await runCycles([...WARM_UP, [800], [850]], settings);
  expect(reports).toMatchObject([{ code: "period_overflow", message: "the cycle took 850 µs of 800" }]);
});

test("a scheduling request that is denied says so", () => {
  const reports = [];
  requestScheduling({ realtimePriority: 0, cpuAffinity: [1023] }, (report) => reports.push(report));
  expect(reports).toMatchObject([
    { level: "warn", message: expect.stringMatching("was denied CPU affinity 1023") },
  ]);
});
