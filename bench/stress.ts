/** Random and worst-case actions on the fast simulator, watched for anything that passes through anything. */
import { sampleCubeOnTable } from "../envs/common/cube.js";
import { Random } from "../src/compute/random.js";
import { createMujocoSimulator } from "../src/sim/mujoco/mujoco.js";
import { MODEL_OPTIONS } from "./bare-step.js";
import { BareWorlds } from "./bare-worlds.js";
import { deepestOverlaps } from "./contact-pairs.js";
import { atMost, type Figure } from "./support.js";

const WORLDS = 64;
const EPISODE_STEPS = 5000;
const STEPS_PER_ACTION = 20;
/** The thinnest link's radius. Shapes that overlap by less are still pushed back the way they came. */
export const MAX_OVERLAP_M = 0.008;

export interface Stress {
  readonly faults: string[];
  /** By pair of parts, as MuJoCo's own collision detection finds them. */
  readonly overlapsM: Map<string, number>;
  readonly looks: number;
}

/** Every state is checked for divergence. After each action, every `lookEvery`th world goes to MuJoCo. */
export async function stressKernel(episodes: number, lookEvery: number): Promise<Stress> {
  const random = Random.fromSeed(0);
  const judge = await createMujocoSimulator(MODEL_OPTIONS);
  const worlds = new BareWorlds(WORLDS);
  const { kernel, memory, bodies } = worlds;
  const [position, pose] = [new Float64Array(9), new Float64Array(7)];
  const [faults, overlapsM] = [[] as string[], new Map<string, number>()];
  let looks = 0;

  for (let episode = 0; episode < episodes; episode++) {
    for (let world = 0; world < WORLDS; world++) {
      const factor = (): number[] => [random.uniform(0.7, 1.3)];
      const parameters = {
        link_mass: factor(),
        object_mass: factor(),
        friction: factor(),
        motor_strength: factor(),
      };
      worlds.reset(world, [sampleCubeOnTable(random)], parameters);
    }
    for (let action = 0; action < EPISODE_STEPS / STEPS_PER_ACTION; action++) {
      for (let world = 0; world < WORLDS; world++) act(worlds, world, action === 0, random);
      worlds.advance(STEPS_PER_ACTION);
      for (let world = action % lookEvery; world < WORLDS; world += lookEvery, looks++) {
        kernel.read(world, memory.position, position);
        kernel.read(world, memory.objectPoses, pose);
        judge.reset(position, { position: [...pose.subarray(0, 3)], orientation: [...pose.subarray(3)] });
        for (const [pair, depthM] of deepestOverlaps(judge))
          overlapsM.set(pair, Math.max(depthM, overlapsM.get(pair) ?? 0));
      }
    }
    for (let world = 0; world < WORLDS; world++) {
      // A hard limit stops a real robot too. It is no fault of the physics, and the world has gone on regardless.
      const fault = bodies.findDivergence(world);
      if (fault) faults.push(fault);
    }
  }
  judge.close();
  return { faults, overlapsM, looks };
}

/** Style 0 jitters, 1 jitters at full torque, 2 holds full torque for long, and 3 lunges at far targets. */
export function act(
  { kernel, memory: { desired }, config: { limits } }: BareWorlds,
  world: number,
  isFirst: boolean,
  random: Random,
): void {
  const style = world % 4;
  if (style >= 2 && !isFirst && random.uniform() > 0.08) return;
  const most = limits.maxTorqueNm;
  const targets = limits.softLowerRad.map((lower, j) => random.uniform(lower, limits.softUpperRad[j]));
  const torques = targets.map(() =>
    style === 0 ? random.uniform(-most, most) : Math.sign(random.uniform(-1, 1)) * most,
  );
  kernel.write(world, style === 3 ? desired.position : desired.torque, style === 3 ? targets : torques);
}

export async function stress(): Promise<Figure[]> {
  const episodes = Math.ceil(1e8 / (WORLDS * EPISODE_STEPS));
  const { faults, overlapsM, looks } = await stressKernel(episodes, 5);
  return [
    {
      name: "robot steps, and states that MuJoCo judged",
      value: `${episodes * WORLDS * EPISODE_STEPS}, ${looks}`,
    },
    { name: "worlds that diverged", value: String(faults.length), target: atMost(faults.length, 0, "0") },
    ...[...overlapsM].sort().map(([pair, depthM]) => ({
      name: `deepest overlap of ${pair}`,
      value: `${(1000 * depthM).toFixed(1)} mm`,
      target: atMost(depthM, MAX_OVERLAP_M, `${1000 * MAX_OVERLAP_M} mm`),
    })),
  ];
}
