import { expect, test } from "vitest";
import { Backlog } from "../../src/server/recorder/backlog.js";
import { manualLoop, torque } from "../support/loop.js";

/** A realtime robot whose recording reaches the disk only when the test says. */
function recorded() {
  const loop = manualLoop();
  const entries = [];
  let unwritten = 0;
  const report = (diagnostic) => {
    loop.diagnostics.push(diagnostic);
    backlog.addDiagnostic(diagnostic);
  };
  const backlog = new Backlog(
    loop,
    {},
    {
      images: false,
      report,
      send(batch) {
        entries.push(...batch);
        unwritten++;
      },
    },
  );
  loop.steps.beforeLoss(() => backlog.flush());
  return {
    loop,
    backlog,
    entries,
    client: loop.client("agent"),
    messages: (topic) => entries.filter((entry) => entry.topic === topic).map(({ message }) => message),
    steps: () =>
      entries.reduce((sum, { records }) => sum + (records?.length ?? 0), 0) /
      loop.steps.read(loop.link.series.oldest).data.length,
    async pass(steps) {
      for (let done = 0; done < steps; done += 500) {
        await loop.tick(500);
        backlog.flush();
      }
    },
    catchUp() {
      for (; unwritten > 0; unwritten--) backlog.noteWritten();
    },
  };
}

test("a stalled disk costs bounded memory and no step of the robot, and the gap is reported and marked", async () => {
  const { loop, backlog, entries, client, messages, steps, pass, catchUp } = recorded();
  await client.append(torque(0.1));
  await pass(30_000);
  const kept = steps();
  const entryCount = entries.length;
  expect(entries.reduce((sum, { records }) => sum + (records?.byteLength ?? 0), 0)).toBeLessThan(
    17 * 2 ** 20,
  );
  expect(loop.driver.torques).toHaveLength(30_000);

  // The rest of run 1, all of run 2 and the start of run 3 pass meanwhile.
  for (let run = 2; run <= 3; run++) {
    await loop.settle(loop.control.endRun(client, false));
    await client.append(torque(0.1));
    await pass(500);
  }
  expect(
    entries
      .slice(entryCount)
      .map(({ topic }) => topic)
      .filter((topic) => topic !== "/diagnostics"),
  ).toEqual(["/run_ends"]);
  catchUp();
  await pass(500);
  backlog.finish();

  const lost = 30_000 - kept + 500 + 500;
  expect(backlog.lostSteps).toBe(lost);
  expect(messages("/gaps")).toEqual([{ run: 1, t: kept, steps: lost, runs: 1, diagnostics: 0, frames: 0 }]);
  expect(messages("/run_starts").map(({ run }) => run)).toEqual([1, 3]);
  expect(messages("/run_ends")).toMatchObject([{ run: 1, steps: 30_000 }]);
  expect(steps()).toBe(kept + 500);
  expect(messages("/diagnostics")).toMatchObject([
    { code: "recording_behind" },
    {
      code: "recording_gap",
      message: `the recording has a gap: ${lost} steps from step ${kept} of run 1, 1 whole run`,
    },
  ]);
});

test("a gap that is still open at shutdown is marked too", async () => {
  const { backlog, client, messages, steps, pass } = recorded();
  await client.append(torque(0.1));
  await pass(25_000);
  backlog.addDiagnostic({ code: "unlucky" });
  backlog.finish();
  expect(messages("/gaps")).toEqual([
    { run: 1, t: steps(), steps: 25_000 - steps(), runs: 0, diagnostics: 1, frames: 0 },
  ]);
});

test("steps that expire before they are collected are a gap", async () => {
  const { loop, entries, client, messages, pass } = recorded();
  await client.append(torque(0.1));
  await pass(500);
  await loop.tick(800);
  await pass(500);
  expect(messages("/gaps")).toMatchObject([{ run: 1, t: 500, steps: 300 }]);
  expect(entries.map(({ topic }) => topic)).toEqual(["/run_starts", "/steps", "/gaps", "/steps"]);
});
