/** Which parts ever touch in MuJoCo. The fast simulator must cover all of these pairs. */
import { sampleCubeOnTable } from "../envs/common/cube.js";
import { Random } from "../src/compute/random.js";
import { createAction, setAction } from "../src/robot/action.js";
import type { RobotConfig } from "../src/robot/config.js";
import { DEFAULT_CONFIGS } from "../src/robot/default-configs.js";
import { createObservation } from "../src/robot/observation.js";
import { applySafety } from "../src/robot/safety.js";
import { sceneFor } from "../src/robot/scene.js";
import { createMujocoSimulator, type MujocoSimulator } from "../src/sim/mujoco/mujoco.js";
import { MODEL_OPTIONS } from "./bare-step.js";
import { type Figure, percent } from "./support.js";

const EPISODES = 200;
const ACTIONS = 20;
const STEPS_PER_LOOK = 10;

export const contactPairs = async (): Promise<Figure[]> => [
  ...(await pairsOf(DEFAULT_CONFIGS.pro)),
  ...(await pairsOf(DEFAULT_CONFIGS.edu)),
];

async function pairsOf(config: RobotConfig): Promise<Figure[]> {
  const { jointCount, initialPositionRad, limits, robotModel } = config;
  const simulator = await createMujocoSimulator({ ...MODEL_OPTIONS, scene: sceneFor(config, "cube") });
  const [desired, applied] = [createAction(jointCount), createAction(jointCount)];
  const measured = createObservation(jointCount);
  const counts = new Map<string, number>();
  let looks = 0;
  for (let episode = 0; episode < EPISODES; episode++) {
    const random = Random.fromSeed(episode);
    simulator.reset(initialPositionRad, sampleCubeOnTable(random));
    for (let action = 0; action < ACTIONS; action++) {
      const position = limits.softLowerRad.map((lower, j) => random.uniform(lower, limits.softUpperRad[j]));
      const torque = position.map(() => Math.sign(random.normal()) * limits.maxTorqueNm);
      setAction(desired, episode % 2 ? { position } : { torque });
      for (let step = random.integer(20, 400); step > 0; step--) {
        simulator.observe(measured);
        applySafety(desired, measured, limits, applied);
        simulator.step(applied.torque);
        if (step % STEPS_PER_LOOK > 0) continue;
        looks++;
        for (const pair of deepestOverlaps(simulator).keys()) counts.set(pair, (counts.get(pair) ?? 0) + 1);
      }
    }
  }
  simulator.close();
  return [...counts].sort().map(([name, count]) => ({
    name: `${robotModel}: ${name}`,
    value: `${percent(count / looks)} (${count})`,
  }));
}

/** In m, for each pair of parts that touch. A tip is part of its lower link. */
export function deepestOverlaps({ engine, model, data, objects }: MujocoSimulator): Map<string, number> {
  engine.mj_kinematics(model, data);
  engine.mj_collision(model, data);
  const partOf = (geom: number): string => {
    const body = engine.mj_id2name(model, engine.mjtObj.mjOBJ_BODY.value, model.geom_bodyid[geom]);
    if (body.startsWith("object")) return objects[Number(body.slice("object".length))].shape;
    return body !== "world" ? body.replace(/\d/, "") : geom === 0 ? "table" : "barrier";
  };
  const pairs = new Map<string, number>();
  const contacts = data.contact;
  for (let i = 0; i < data.ncon; i++) {
    const contact = contacts.get(i);
    if (!contact) continue;
    const pair = [contact.geom1, contact.geom2].map(partOf).sort().join(" and ");
    pairs.set(pair, Math.max(-contact.dist, pairs.get(pair) ?? 0));
    contact.delete();
  }
  contacts.delete();
  return pairs;
}
