import { once } from "node:events";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { makeEnv, makeVecEnv } from "../src/gym/index.js";
import { buildModelXml } from "../src/sim/mujoco/model.js";
import { bareSteps, flailing, MAX_TORQUE_NM, MODEL_OPTIONS } from "./bare-step.js";
import {
  atLeast,
  atMost,
  type Figure,
  median,
  python,
  residentMb,
  withFolder,
  withServer,
} from "./support.js";
import { upstreamPython } from "./upstream-venv.js";

const ID = "TriFinger/CubePush-v0";
const TASKS = { push: ID, lift: "TriFinger/CubeLift-v0" };
const SECONDS = 2;
const ROUNDS = 3;
const SERVER = ["--mode", "lockstep", "--workers", "2"];

interface Rate {
  readonly steps_per_s: number;
}

export async function envs(): Promise<Figure[]> {
  return [...(await throughput()), await fastMemory(), await resetTime(), ...(await scaling())];
}

/** Each in steps per second. */
function measures(address: string, task: keyof typeof TASKS): Record<string, () => Promise<number>> {
  const fromPython = async (kind: string, simulator: string, ...count: string[]): Promise<number> => {
    const settings = [address, TASKS[task], simulator, String(MAX_TORQUE_NM), String(SECONDS), ...count];
    return (await python<Rate>("python_envs.py", kind, ...settings)).steps_per_s;
  };
  return {
    upstream: async () =>
      (await upstreamPython<Rate>("upstream.py", "speed", task, String(SECONDS))).steps_per_s,
    "MuJoCo, 1 world": () => fromPython("single", "mujoco"),
    "MuJoCo, 64 worlds": () => fromPython("vector", "mujoco", "64"),
    "native MuJoCo, two threads": nativeRate,
    "fast, 1 world": () => fromPython("single", "fast"),
    "fast, 64 worlds": () => fromPython("vector", "fast", "64"),
    "fast, 32,768 worlds": () => fromPython("vector", "fast", "32768"),
    "fast, 2,048 worlds": () => fromPython("vector", "fast", "2048"),
    "bare kernel, two threads": bareKernelRate,
  };
}

/** The first over the second is at least the third. */
const RATIOS: readonly (readonly [string, string, number])[] = [
  ["MuJoCo, 1 world", "upstream", 5],
  ["MuJoCo, 64 worlds", "upstream", 15],
  ["fast, 1 world", "upstream", 20],
  ["fast, 64 worlds", "upstream", 300],
  ["fast, 2,048 worlds", "upstream", 1000],
  ["fast, 2,048 worlds", "MuJoCo, 64 worlds", 50],
  ["fast, 2,048 worlds", "native MuJoCo, two threads", 20],
  ["fast, 2,048 worlds", "bare kernel, two threads", 0.5],
  ["fast, 32,768 worlds", "fast, 2,048 worlds", 1 / 1.3],
];

function throughput(): Promise<Figure[]> {
  return withServer(SERVER, async ({ address }) => {
    const figures: Figure[] = [];
    for (const task of ["push", "lift"] as const) {
      const rates: Record<string, number[]> = {};
      // In turns, so that all share any change in the machine's speed.
      for (let round = 0; round < ROUNDS; round++) {
        for (const [name, measure] of Object.entries(measures(address, task))) {
          rates[name] = [...(rates[name] ?? []), await measure()];
        }
      }
      for (const [name, each] of Object.entries(rates)) {
        figures.push({ name: `${task}: ${name}`, value: `${median(each).toFixed(0)} steps/s` });
      }
      for (const [first, second, least] of RATIOS) {
        const ratio = median(rates[first]) / median(rates[second]);
        const target = atLeast(ratio, least, String(Number(least.toFixed(2))));
        figures.push({ name: `${task}: ${first} over ${second}`, value: ratio.toFixed(2), target });
      }
    }
    return figures;
  });
}

async function nativeRate(): Promise<number> {
  const { torques } = await bareSteps(flailing, 3000);
  return withFolder(async (folder) => {
    const [model, replay] = [join(folder, "model.xml"), join(folder, "torques.f64")];
    await writeFile(model, buildModelXml(MODEL_OPTIONS));
    await writeFile(replay, torques);
    return (await upstreamPython<Rate>("python_envs.py", "native", model, replay)).steps_per_s;
  });
}

async function bareKernelRate(): Promise<number> {
  const workerData = { count: 1024, seconds: SECONDS };
  const threads = [0, 1].map(() => new Worker(new URL("./bare-kernel.js", import.meta.url), { workerData }));
  const [[first], [second]] = await Promise.all(threads.map((thread) => once(thread, "message")));
  return first + second;
}

/** How the server's peak memory grows with the count, under the same load as above. */
function fastMemory(): Promise<Figure> {
  return withServer(SERVER, async ({ address, pid }) => {
    const counts = [2048, 32_768];
    const peaksMb = [];
    for (const count of counts) {
      const settings = [address, TASKS.lift, "fast", String(MAX_TORQUE_NM), String(SECONDS), String(count)];
      const finished = python("python_envs.py", "vector", ...settings).then(() => true);
      let peakMb = 0;
      while (!(await Promise.race([finished, sleep(100, false)])))
        peakMb = Math.max(peakMb, await residentMb(pid));
      peaksMb.push(peakMb);
    }
    const worldKb = (1024 * (peaksMb[1] - peaksMb[0])) / (counts[1] - counts[0]);
    return {
      name: "memory per fast world",
      value: `${worldKb.toFixed(1)} KB`,
      target: atMost(worldKb, 10, "10 KB"),
    };
  });
}

/** In-process, which is the server's code without the wire. It includes the 21 robot steps that a reset takes. */
async function resetTime(): Promise<Figure> {
  const env = await makeEnv(ID, { flattenObs: true });
  const timesMs = [];
  for (let seed = 0; seed < 2000; seed++) {
    const startMs = performance.now();
    await env.reset({ seed });
    timesMs.push(performance.now() - startMs);
  }
  await env.close();
  const ms = median(timesMs);
  return { name: "reset, median", value: `${ms.toFixed(2)} ms`, target: atMost(ms, 1, "1 ms") };
}

async function scaling(): Promise<Figure[]> {
  return withServer(SERVER, async ({ address, pid }) => {
    /** The same ten steps of each episode, so that both counts do the same physics per world. */
    const measure = async (
      count: number,
      rounds: number,
    ): Promise<{ usPerWorld: number; memoryMb: number }> => {
      const worlds = await makeVecEnv(ID, count, {
        address,
        flattenObs: true,
        randomization: { friction: [0.9, 1.1] },
      });
      const timesUs = [];
      for (let round = 0; round < rounds; round++) {
        await worlds.reset({ seed: round * count });
        const startMs = performance.now();
        for (let step = 0; step < 10; step++)
          await worlds.step(Array(count).fill(flailing(20 * step).torque));
        timesUs.push((1000 * (performance.now() - startMs)) / 10 / count);
      }
      const memoryMb = await residentMb(pid);
      await worlds.close();
      return { usPerWorld: median(timesUs), memoryMb };
    };
    const [hundred, thousand] = [await measure(100, 9), await measure(1000, 3)];
    const worldMb = (thousand.memoryMb - hundred.memoryMb) / 900;
    const growth = thousand.usPerWorld / hundred.usPerWorld;
    return [
      {
        name: "memory per MuJoCo world, each with its own model",
        value: `${worldMb.toFixed(2)} MB`,
        target: atMost(worldMb, 1, "1 MB"),
      },
      {
        name: "step time per world at 100, 1000",
        value: `${hundred.usPerWorld.toFixed(0)} µs, ${thousand.usPerWorld.toFixed(0)} µs`,
      },
      { name: "at 1000 over at 100", value: growth.toFixed(2), target: atMost(growth, 1.05, "1.05") },
    ];
  });
}
