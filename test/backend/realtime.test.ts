import { expect, test } from "vitest";
import { runRealtime } from "../../src/backend/realtime.js";
import { manualLoop, scriptedDriver } from "../support/loop.js";

test("cycles keep their grid, and whole missed periods are skipped, not run as a burst", async () => {
  let nowUs = 0;
  const advanceTo = (timeUs) => (nowUs = Math.max(nowUs, timeUs));
  const clock = {
    originMs: 0,
    nowUs: () => nowUs,
    sleepUntil: advanceTo,
    spinUntil: advanceTo,
    yieldThen: queueMicrotask,
  };
  const workUs = [100, 1200, 100, 3500, 100, 100];
  const startsUs = [];
  const observe = () => {
    startsUs.push(nowUs);
    nowUs += workUs.shift() ?? 0;
  };
  const { backend, link } = manualLoop(scriptedDriver({ observe }));
  const afterCycle = () => workUs.length === 0 && backend.lifecycle.shutDown();

  await runRealtime(backend, link, { clock, afterCycle });

  expect(startsUs).toEqual([1000, 2000, 3200, 4000, 7500, 8000]);
  expect(link.timing.summary()).toMatchObject({
    cycles: 6,
    missedPeriods: 2,
    latenessP50Us: 0,
    latenessMaxUs: 2500,
  });
});
