/** The fast simulator's kernel with nothing around it. As a worker's entry point, it posts its rate. */
import { isMainThread, parentPort, workerData } from "node:worker_threads";
import { sampleCubeOnTable } from "../envs/common/cube.js";
import type { KernelChoice } from "../src/compute/program.js";
import { Random } from "../src/compute/random.js";
import { ROBOT_JOINTS } from "../src/robot/observation.js";
import { BareWorlds } from "./bare-worlds.js";

const ROBOT_STEPS = 20;
const MAX_TORQUE_NM = 0.3; // As in bare-step.ts, which would load MuJoCo.
const WARM_UP_MS = 1000;

/** Environment steps per second, under random torques. Only the kernel's calls are timed. */
export async function bareKernelRate(choice: KernelChoice, count: number, seconds: number): Promise<number> {
  const random = Random.fromSeed(0);
  const worlds = new BareWorlds(count);
  await worlds.program.goNative(choice);
  for (let world = 0; world < count; world++) worlds.reset(world, [sampleCubeOnTable(random)]);
  const torque = new Float64Array(ROBOT_JOINTS);
  const rateOver = (durationMs: number): number => {
    let [rounds, spentMs] = [0, 0];
    for (; spentMs < durationMs; rounds++) {
      for (let world = 0; world < count; world++) {
        for (let j = 0; j < torque.length; j++) torque[j] = random.uniform(-MAX_TORQUE_NM, MAX_TORQUE_NM);
        worlds.kernel.write(world, worlds.memory.desired.torque, torque);
      }
      const startMs = performance.now();
      worlds.advance(ROBOT_STEPS);
      spentMs += performance.now() - startMs;
    }
    return (1000 * rounds * count) / spentMs;
  };
  rateOver(WARM_UP_MS);
  return rateOver(1000 * seconds);
}

if (!isMainThread)
  parentPort?.postMessage(await bareKernelRate(workerData.kernel, workerData.count, workerData.seconds));
