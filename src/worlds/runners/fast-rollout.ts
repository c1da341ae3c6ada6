import { ACTIONS } from "../../../envs/common/actions.js";
import { LongWork } from "../../common/long-work.js";
import { BLOCK_WORLDS } from "../../compute/back-ends/translate.js";
import type { FastRobot } from "../../sim/fast/fast-robot.js";
import type { Episodes } from "../episodes.js";
import type { Rollout } from "../group.js";

/** Takes each block through all the steps, and then puts its cells back. */
export async function rollOutKernel(
  episodes: Episodes,
  robot: FastRobot,
  { actions, states, steps, count, first }: Rollout,
): Promise<void> {
  const { machine, memory, spec } = episodes;
  const { step_size: stepSize, action_type: type } = spec.options;
  const work = new LongWork();
  const kept = new Float32Array(machine.startOf(BLOCK_WORLDS) - machine.startOf(0));
  for (let from = 0; from < machine.count; from += BLOCK_WORLDS) {
    const [to, start] = [Math.min(from + BLOCK_WORLDS, machine.count), machine.startOf(from)];
    kept.set(machine.reals.subarray(start, start + kept.length));
    for (let step = 0; step < steps; step++) {
      if (work.needsPause) await work.pause();
      const row = step * count + first;
      for (let world = from; world < to; world++) {
        episodes.takeAction(world, actions, row + world);
        machine.set(world, robot.steps, stepSize);
        machine.set(world, robot.wait, episodes.delaySteps(world) + 1 - spec.ahead);
      }
      episodes.run("act", from, to);
      machine.run(robot.program, "advance", from, to);
      machine.run(robot.program, "locateTips", from, to);
      for (let world = from; world < to; world++) {
        machine.read(world, robot.state, states, (row + world) * robot.state.length);
        if (step === 0) machine.fill(world, robot.memory.objectWrenches, 0);
        if (!ACTIONS[type].isAtFingertips) continue;
        machine.set(world, memory.timeIndex, episodes.table.timeIndex[world] + (step + 1) * stepSize);
        machine.set(world, memory.due, 1);
      }
      episodes.run("observe", from, to);
    }
    machine.reals.set(kept, start);
  }
}
