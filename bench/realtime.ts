import { setTimeout as sleep } from "node:timers/promises";
import type { PrivateServer } from "../src/cli/private-server.js";
import { TriFingerPlatformFrontend } from "../src/client/index.js";
import { driveClosedLoop } from "./closed-loop.js";
import { atLeast, atMost, type Figure, percent, residentMb, run, withConfig, withServer } from "./support.js";

const SECONDS = 60;
const OBSERVERS = 8;
const PRIORITY = 80;

export function realtime(): Promise<Figure[]> {
  return withServer([], measureLoop);
}

/** The same under SCHED_FIFO, as a robot's computer should run it. */
export function realtimeWithPriority(): Promise<Figure[]> {
  return withConfig(`timing: { realtime_priority: ${PRIORITY} }`, (config) =>
    withServer(["--config", config], (server) =>
      measureLoop(server, ["--policy=fifo", `--priority=${PRIORITY}`]),
    ),
  );
}

/** The loop under a closed-loop client and observers, with cyclictest beside it under the same load and policy. */
export async function measureLoop(
  { address, pid }: PrivateServer,
  policy = ["--policy=other"],
): Promise<Figure[]> {
  const done = new AbortController();
  const observers = Array.from({ length: OBSERVERS }, () => observe(address, done.signal));
  const [, baseline, memoryMb] = await Promise.all([
    driveClosedLoop(address, SECONDS),
    cyclictest(policy),
    sampleMemory(pid),
  ]);
  const reader = await TriFingerPlatformFrontend.connect(address);
  const { timing } = await reader.getState().finally(() => reader.close());
  done.abort();
  const seen = await Promise.all(observers);
  if (!timing) throw new Error("the server reports no timing");

  const periodsRun = timing.cycles / (timing.cycles + timing.missedPeriods);
  const ratio = timing.latenessP99Us / baseline.p99Us;
  const growth = memoryMb[2] / memoryMb[1];
  return [
    { name: "periods run", value: percent(periodsRun), target: atLeast(periodsRun, 0.995, "99.5%") },
    { name: "periods run, cyclictest", value: percent(baseline.cycles / (1000 * SECONDS)) },
    { name: "start lateness p50, p99", value: `${timing.latenessP50Us} µs, ${timing.latenessP99Us} µs` },
    { name: "start lateness p50, p99, cyclictest", value: `${baseline.p50Us} µs, ${baseline.p99Us} µs` },
    { name: "p99 lateness over cyclictest's", value: ratio.toFixed(2), target: atMost(ratio, 2, "2") },
    { name: "fewest steps that an observer got", value: String(Math.min(...seen)) },
    { name: "resident memory at 20, 40, 60 s", value: `${memoryMb.map(Math.round).join(", ")} MB` },
    { name: "memory at 60 s over 40 s", value: growth.toFixed(3), target: atMost(growth, 1.02, "1.02") },
  ];
}

async function observe(address: string, signal: AbortSignal): Promise<number> {
  const robot = await TriFingerPlatformFrontend.connect(address);
  let count = 0;
  try {
    for await (const _step of await robot.watchSteps({ signal })) count++;
  } catch (error) {
    if (!signal.aborted) throw error;
  }
  await robot.close();
  return count;
}

async function sampleMemory(pid: number): Promise<number[]> {
  const samples = [];
  for (let i = 0; i < 3; i++) {
    await sleep((1000 * SECONDS) / 3);
    samples.push(await residentMb(pid));
  }
  return samples;
}

async function cyclictest(
  policy: readonly string[],
): Promise<{ cycles: number; p50Us: number; p99Us: number }> {
  const options = [...policy, "--interval=1000", `--duration=${SECONDS}`, "--histogram=10000", "--quiet"];
  const { stdout } = await run("cyclictest", options).catch((error: unknown) => {
    throw new Error("cyclictest did not run; install rt-tests, and run as a user who may use it", {
      cause: error,
    });
  });
  const bins = [...stdout.matchAll(/^\d+ (\d+)/gm)].map(([, count]) => Number(count));
  const overflows = Number(/Histogram Overflows: (\d+)/.exec(stdout)?.[1] ?? 0);
  const cycles = bins.reduce((sum, count) => sum + count, overflows);
  const percentile = (fraction: number): number => {
    let left = fraction * cycles;
    for (const [us, count] of bins.entries()) {
      left -= count;
      if (left <= 0) return us;
    }
    return bins.length;
  };
  return { cycles, p50Us: percentile(0.5), p99Us: percentile(0.99) };
}
