import { Random } from "../src/compute/random.js";
import { type ActionInput, createAction, setAction } from "../src/robot/action.js";
import { createObservation } from "../src/robot/observation.js";
import type { PlainPose } from "../src/robot/pose.js";
import { applySafety } from "../src/robot/safety.js";
import { sceneFor } from "../src/robot/scene.js";
import { TRIFINGER_PRO } from "../src/robot/trifinger-pro.js";
import { createMujocoSimulator, type MujocoSimulator } from "../src/sim/mujoco/mujoco.js";
import { median } from "./support.js";

const { jointCount, initialPositionRad, limits } = TRIFINGER_PRO;
export const MAX_TORQUE_NM = 0.3;
const ROUNDS = 5;
export const MODEL_OPTIONS = { jointCount, scene: sceneFor(TRIFINGER_PRO, "cube"), periodS: 0.001 } as const;

/** What the robot is asked to do at each step. */
export type Script = (t: number) => ActionInput;

export const holding: Script = () => ({ position: initialPositionRad });

/** As the environment benchmarks act: torques within ±0.3 N·m, drawn anew every 20 steps. */
export const flailing: Script = (t) => {
  const random = Random.fromSeed(Math.floor(t / 20));
  return { torque: initialPositionRad.map(() => random.uniform(-MAX_TORQUE_NM, MAX_TORQUE_NM)) };
};

/** The torques that a script comes to, after the safety checks, step after step. */
function recordTorques(
  simulator: MujocoSimulator,
  script: Script,
  steps: number,
  cube?: PlainPose,
): Float64Array {
  const [desired, applied] = [createAction(jointCount), createAction(jointCount)];
  const measured = createObservation(jointCount);
  const torques = new Float64Array(steps * jointCount);
  simulator.reset(initialPositionRad, cube);
  for (let t = 0; t < steps; t++) {
    setAction(desired, script(t));
    simulator.observe(measured);
    applySafety(desired, measured, limits, applied);
    simulator.step(applied.torque);
    torques.set(applied.torque, t * jointCount);
  }
  return torques;
}

/** Steps per second of `mj_step` with nothing around it, through the same states as the script leads to. */
export async function bareSteps(
  script: Script,
  steps: number,
  cube?: PlainPose,
): Promise<{ rate: number; torques: Float64Array }> {
  const simulator = await createMujocoSimulator(MODEL_OPTIONS);
  const { engine, model, data } = simulator;
  const torques = recordTorques(simulator, script, steps, cube);
  const rates = Array.from({ length: ROUNDS }, () => {
    simulator.reset(initialPositionRad, cube);
    const applied: Float64Array = data.qfrc_applied;
    const startMs = performance.now();
    for (let t = 0; t < steps; t++) {
      for (let j = 0; j < jointCount; j++) applied[j] = torques[t * jointCount + j];
      engine.mj_step(model, data);
    }
    return (1000 * steps) / (performance.now() - startMs);
  });
  simulator.close();
  return { rate: median(rates), torques };
}
