import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { sampleCubeOnTable } from "../envs/common/cube.js";
import { Random } from "../envs/common/random.js";
import { makeEnv, makeVecEnv } from "../src/gym/index.js";
import { buildModelXml } from "../src/sim/model.js";
import { bareSteps, flailing, MODEL_OPTIONS } from "./bare-step.js";
import {
  atLeast,
  atMost,
  type Figure,
  median,
  percent,
  python,
  residentMb,
  withFolder,
  withServer,
} from "./support.js";
import { upstreamPython } from "./upstream-venv.js";

const ID = "TriFinger/CubePush-v0";
const ROBOT_STEPS_PER_STEP = 20;
const SECONDS = "5";
const ROUNDS = 3;

interface Rate {
  readonly steps_per_s: number;
}

export async function envs(): Promise<Figure[]> {
  return [...(await throughput()), await resetTime(), ...(await scaling())];
}

/** In steps of 20, over several of the task's starts, since a step's cost depends on what touches what. */
async function bareRate(): Promise<number> {
  const starts = Array.from({ length: 4 }, (_, seed) => sampleCubeOnTable(Random.fromSeed(seed)));
  let secondsPerStep = 0;
  for (const cube of starts)
    secondsPerStep += 1 / (await bareSteps(flailing, 2000, cube)).rate / starts.length;
  return 1 / secondsPerStep / ROBOT_STEPS_PER_STEP;
}

async function throughput(): Promise<Figure[]> {
  // In turns, so that all share any change in the machine's speed.
  const rounds: number[][] = [];
  await withServer(["--mode", "lockstep", "--workers", "2"], async ({ address }) => {
    while (rounds.length < ROUNDS) {
      rounds.push([
        (await upstreamPython<Rate>("upstream.py", "speed", SECONDS)).steps_per_s,
        (await python<Rate>("python_envs.py", "single", address, SECONDS)).steps_per_s,
        (await python<Rate>("python_envs.py", "vector", address, "64", SECONDS)).steps_per_s,
        await bareRate(),
      ]);
    }
  });
  const [upstream, single, vector, bare] = rounds[0].map((_, i) => median(rounds.map((round) => round[i])));
  const { rate, torques } = await bareSteps(flailing, 5000);
  const native = await withFolder(async (folder) => {
    const [model, replay] = [join(folder, "model.xml"), join(folder, "torques.f64")];
    await writeFile(model, buildModelXml(MODEL_OPTIONS));
    await writeFile(replay, torques);
    return (await upstreamPython<Rate>("python_envs.py", "native", model, replay)).steps_per_s;
  });

  const perS = (steps: number): string => `${steps.toFixed(0)} steps/s`;
  const share = vector / (2 * bare);
  return [
    { name: "upstream CubePush", value: perS(upstream) },
    { name: "one world from Python", value: perS(single) },
    {
      name: "one world over upstream",
      value: (single / upstream).toFixed(1),
      target: atLeast(single / upstream, 5, "5"),
    },
    { name: "64 worlds from Python, two threads", value: perS(vector) },
    {
      name: "64 worlds over upstream",
      value: (vector / upstream).toFixed(1),
      target: atLeast(vector / upstream, 15, "15"),
    },
    { name: "bare mj_step, in steps of 20", value: perS(bare) },
    { name: "64 worlds over twice bare", value: percent(share), target: atLeast(share, 0.75, "75%") },
    {
      name: "one trajectory: WebAssembly, native MuJoCo",
      value: [rate, native].map((steps) => perS(steps / ROBOT_STEPS_PER_STEP)).join(", "),
    },
  ];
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
  return withServer(["--mode", "lockstep", "--workers", "2"], async ({ address, pid }) => {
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
        name: "memory per world, each with its own model",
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
