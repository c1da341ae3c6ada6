/** The fast simulator's kernel with nothing around it. As a worker's entry point, it posts its rate. */
import { isMainThread, parentPort, workerData } from "node:worker_threads";
import { sampleCubeOnTable } from "../envs/common/cube.js";
import { Random } from "../src/compute/random.js";
import { TRIFINGER_PRO } from "../src/robot/trifinger-pro.js";
import { LANES, WORLD } from "../src/sim/fast/fields.js";
import { Kernel } from "../src/sim/fast/kernel.js";
import { Lane } from "../src/sim/fast/lane.js";

const ROBOT_STEPS = 20;
const MAX_TORQUE_NM = 0.3; // As in bare-step.ts, which would load MuJoCo.
const WARM_UP_MS = 1000;

/** Environment steps per second, under random torques. Only the kernel's calls are timed. */
export function bareKernelRate(count: number, seconds: number): number {
  const random = Random.fromSeed(0);
  const kernel = new Kernel(count, TRIFINGER_PRO);
  const lanes = Array.from({ length: count }, (_, world) => new Lane(kernel, world, true));
  for (const lane of lanes) lane.reset(TRIFINGER_PRO.initialPositionRad, sampleCubeOnTable(random));
  const torque = new Float64Array(TRIFINGER_PRO.jointCount);
  const rateOver = (durationMs: number): number => {
    let [rounds, spentMs] = [0, 0];
    for (; spentMs < durationMs; rounds++) {
      for (const lane of lanes) {
        for (let j = 0; j < torque.length; j++) torque[j] = random.uniform(-MAX_TORQUE_NM, MAX_TORQUE_NM);
        lane.write(WORLD.desiredTorque, torque);
      }
      const startMs = performance.now();
      for (let block = 0; block < count / LANES; block++) kernel.advance(block, ROBOT_STEPS);
      spentMs += performance.now() - startMs;
    }
    return (1000 * rounds * count) / spentMs;
  };
  rateOver(WARM_UP_MS);
  return rateOver(1000 * seconds);
}

if (!isMainThread) parentPort?.postMessage(bareKernelRate(workerData.count, workerData.seconds));
