import { createAction, setAction } from "../src/robot/action.js";
import { createObservation } from "../src/robot/observation.js";
import { applySafety } from "../src/robot/safety.js";
import { TRIFINGER_PRO } from "../src/robot/trifinger-pro.js";
import { createMujocoSimulator } from "../src/sim/mujoco.js";
import { median } from "./support.js";

const STEPS = 1000;

/** Steps per second of `mj_step` with nothing around it, while the fingers hold the initial position. */
export async function bareStepRate(): Promise<number> {
  const { jointCount, initialPositionRad, limits } = TRIFINGER_PRO;
  const simulator = await createMujocoSimulator({ jointCount, object: "cube", periodS: 0.001 });
  const { engine, model, data } = simulator;
  const [desired, applied, measured] = [
    createAction(jointCount),
    createAction(jointCount),
    createObservation(jointCount),
  ];
  setAction(desired, { position: initialPositionRad });
  simulator.reset(initialPositionRad);

  const rates = Array.from({ length: 30 }, () => {
    // Settles, and leaves the holding torque applied.
    for (let i = 0; i < STEPS; i++) {
      simulator.observe(measured);
      applySafety(desired, measured, limits, applied);
      simulator.step(applied.torque);
    }
    const startMs = performance.now();
    for (let i = 0; i < STEPS; i++) engine.mj_step(model, data);
    return (1000 * STEPS) / (performance.now() - startMs);
  });
  simulator.close();
  return median(rates);
}
