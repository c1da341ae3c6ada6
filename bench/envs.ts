import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { instructionSets } from "../src/compute/native/toolchain.js";
import type { KernelChoice } from "../src/compute/program.js";
import { makeEnv, makeVecEnv } from "../src/gym/index.js";
import { buildModelXml } from "../src/sim/mujoco/model.js";
import { bareSteps, flailing, MAX_TORQUE_NM, MODEL_OPTIONS } from "./bare-step.js";
import {
  atLeast,
  atMost,
  type Figure,
  fromRoot,
  median,
  python,
  residentMb,
  withFolder,
  withServer,
} from "./support.js";
import { upstreamPython } from "./upstream-venv.js";

const ID = "TriFinger/CubePush-v0";
const TASKS = { push: ID, lift: "TriFinger/CubeLift-v0" };
const SECONDS = 1;
const ROUNDS = 3;
const SERVER = ["--mode", "lockstep", "--workers", "2"];

interface Rate {
  readonly steps_per_s: number;
}

export async function envs(): Promise<Figure[]> {
  return [
    ...(await throughput()),
    ...(await firstStart()),
    await fastMemory(),
    await resetTime(),
    ...(await scaling()),
  ];
}

/** Those that this processor runs, the best first. */
const KERNELS = [...instructionSets(), "wasm"] as const;
const [BEST] = KERNELS;
const OVER_MUJOCO = { avx512: 120, avx2: 85 };

type Measures = Record<string, () => Promise<number>>;

/** Each in steps per second. Python starts a private server for each, as it does for a user. */
function measures(task: keyof typeof TASKS, ask: (line: string) => Promise<number>): Measures {
  const fromPython = (simulator: string, count: number) => (): Promise<number> =>
    ask(`${TASKS[task]} ${simulator} ${count}`);
  return {
    upstream: async () =>
      (await upstreamPython<Rate>("upstream.py", "speed", task, String(SECONDS))).steps_per_s,
    "MuJoCo, 1 world": fromPython("mujoco", 1),
    "MuJoCo, 64 worlds": fromPython("mujoco", 64),
    ...Object.fromEntries(KERNELS.map((kernel) => [`${kernel}, 2,048 worlds`, fromPython(kernel, 2048)])),
    [`${BEST}, 1 world`]: fromPython(BEST, 1),
    [`${BEST}, 64 worlds`]: fromPython(BEST, 64),
    [`${BEST}, 32,768 worlds`]: fromPython(BEST, 32_768),
  };
}

/** These have no task. */
const CEILINGS: Measures = {
  "native MuJoCo, two threads": nativeRate,
  ...Object.fromEntries(KERNELS.map((kernel) => [`${kernel}, bare`, () => bareKernelRate(kernel, 1024)])),
};

/** The first over the second is at least the third. */
const RATIOS: readonly (readonly [string, string, number])[] = [
  ["MuJoCo, 1 world", "upstream", 5],
  ["MuJoCo, 64 worlds", "upstream", 15],
  [`${BEST}, 1 world`, "upstream", 20],
  [`${BEST}, 64 worlds`, "upstream", 300],
  [`${BEST}, 2,048 worlds`, "upstream", 1000],
  [`${BEST}, 2,048 worlds`, "native MuJoCo, two threads", 20],
  [`${BEST}, 32,768 worlds`, `${BEST}, 2,048 worlds`, 1 / 1.3],
  ...instructionSets().map((set) => [`${set}, 2,048 worlds`, "MuJoCo, 64 worlds", OVER_MUJOCO[set]] as const),
  ...KERNELS.map(
    (kernel) => [`${kernel}, 2,048 worlds`, `${kernel}, bare`, kernel === "wasm" ? 0.65 : 0.5] as const,
  ),
];

async function throughput(): Promise<Figure[]> {
  const command = [fromRoot("bench/python_envs.py"), "serve", MAX_TORQUE_NM, SECONDS].map(String);
  const child = spawn(fromRoot("python/.venv/bin/python"), command, { stdio: ["pipe", "pipe", "inherit"] });
  const [closed, answers] = [once(child, "close"), createInterface(child.stdout)[Symbol.asyncIterator]()];
  async function ask(line: string): Promise<number> {
    child.stdin.write(`${line}\n`);
    const { value, done } = await answers.next();
    if (done) throw new Error(`Python ended while it measured ${line}`);
    return Number(value);
  }

  const groups = { push: measures("push", ask), bare: CEILINGS, lift: measures("lift", ask) };
  const rates: Record<string, number[]> = {};
  try {
    // In turns, so that all share any change in the machine's speed.
    for (let round = 0; round < ROUNDS; round++) {
      for (const [group, all] of Object.entries(groups)) {
        for (const [name, measure] of Object.entries(all)) {
          const key = all === CEILINGS ? name : `${group}: ${name}`;
          rates[key] = [...(rates[key] ?? []), await measure()];
        }
      }
    }
  } finally {
    child.stdin.end();
    await closed;
  }
  const ratios = Object.keys(TASKS).flatMap((task) =>
    RATIOS.map(([first, second, least]) => {
      const ratio = median(rates[`${task}: ${first}`]) / median(rates[`${task}: ${second}`] ?? rates[second]);
      const target = atLeast(ratio, least, String(Number(least.toFixed(2))));
      return { name: `${task}: ${first} over ${second}`, value: ratio.toFixed(2), target };
    }),
  );
  return [
    ...Object.entries(rates).map(([name, each]) => ({ name, value: `${median(each).toFixed(0)} steps/s` })),
    ...ratios,
  ];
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

async function firstStart(): Promise<Figure[]> {
  const { made_s: madeS, native_s: nativeS } = await python<Record<string, number>>(
    "python_envs.py",
    "first_start",
    TASKS.lift,
  );
  return [
    {
      name: "a first make_vec of 2,048 worlds",
      value: `${madeS.toFixed(1)} s`,
      target: atMost(madeS, 3, "3 s"),
    },
    { name: "until native code takes over", value: `${nativeS.toFixed(1)} s` },
  ];
}

/** Rollouts and `set_parameters` from Python. */
export async function interventions(): Promise<Figure[]> {
  const rounds: [number, number, number][] = [];
  for (let round = 0; round < ROUNDS; round++) {
    const { steps_per_s: rate, steps_per_setting: cost } = await python<Record<string, number>>(
      "python_envs.py",
      "interventions",
      ID,
      String(MAX_TORQUE_NM),
      String(SECONDS),
    );
    rounds.push([rate, await bareKernelRate(BEST, 256), cost]);
  }
  const [rate, bare, cost] = [0, 1, 2].map((i) => median(rounds.map((round) => round[i])));
  return [
    { name: "rollouts of 10 steps in 512 worlds", value: `${rate.toFixed(0)} steps/s` },
    {
      name: "over the bare kernel",
      value: (rate / bare).toFixed(2),
      target: atLeast(rate / bare, 0.7, "0.7"),
    },
    {
      name: "setting all parameters of 2,048 worlds",
      value: `${cost.toFixed(2)} steps`,
      target: atMost(cost, 2, "2"),
    },
  ];
}

/** On two threads, each with `count` worlds. */
async function bareKernelRate(kernel: KernelChoice, count: number): Promise<number> {
  const workerData = { kernel, count, seconds: SECONDS };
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
      const settings = [TASKS.lift, BEST, MAX_TORQUE_NM, SECONDS, count, address].map(String);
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
