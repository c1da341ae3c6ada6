/** Random and worst-case actions on the fast simulator, watched for anything that passes through anything. */
import { sampleCubeOnTable } from "../envs/common/cube.js";
import { Random } from "../src/compute/random.js";
import { barrierAt } from "../src/robot/models/model.js";
import { CUBE, type Objects, type SceneObject } from "../src/robot/objects.js";
import { defaultPoses } from "../src/robot/placement.js";
import { clamp } from "../src/robot/safety.js";
import { type Scene, sceneFor } from "../src/robot/scene.js";
import { TRIFINGER_EDU } from "../src/robot/trifinger-edu.js";
import { TRIFINGER_PRO } from "../src/robot/trifinger-pro.js";
import { createMujocoSimulator } from "../src/sim/mujoco/mujoco.js";
import { easeOverlaps } from "../src/sim/overlaps.js";
import { OBJECT_BOUNDS } from "../src/sim/stability.js";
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
  looks: number;
}

/** Every state is checked for divergence. After each action, every `lookEvery`th world goes to MuJoCo. Adds to `found`. */
export async function stressKernel(
  episodes: number,
  lookEvery: number,
  { config = TRIFINGER_PRO, objects = "cube" as Objects, seed = 0 } = {},
  found: Stress = { faults: [], overlapsM: new Map(), looks: 0 },
): Promise<Stress> {
  const random = Random.fromSeed(seed);
  const scene = sceneFor(config, objects);
  const judge = await createMujocoSimulator({ ...MODEL_OPTIONS, scene });
  const worlds = new BareWorlds(WORLDS, config, scene);
  const { kernel, memory, bodies } = worlds;
  const { faults, overlapsM } = found;

  for (let episode = 0; episode < episodes; episode++) {
    for (let world = 0; world < WORLDS; world++) {
      const factor = (): number[] => [random.uniform(0.7, 1.3)];
      const parameters = {
        link_mass: factor(),
        object_mass: factor(),
        friction: factor(),
        motor_strength: factor(),
      };
      const poses = objects === "cube" ? [sampleCubeOnTable(random)] : defaultPoses(scene);
      worlds.reset(world, easeOverlaps(scene, config.initialPositionRad, poses, 1), parameters);
    }
    for (let action = 0; action < EPISODE_STEPS / STEPS_PER_ACTION; action++) {
      for (let world = 0; world < WORLDS; world++) act(worlds, world, action === 0, random);
      worlds.advance(STEPS_PER_ACTION);
      for (let world = action % lookEvery; world < WORLDS; world += lookEvery, found.looks++) {
        if (bodies.findDivergence(world)) continue;
        const poses = worlds.posesOf(world);
        if (poses.some(({ position }) => hasLeft(scene, position)))
          faults.push("an object has left the arena");
        judge.reset(kernel.read<number[]>(world, memory.position, []), undefined, poses);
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
  return found;
}

const hasLeft = ({ arena }: Scene, [x, y, z]: readonly number[]): boolean =>
  z < 0 || Math.hypot(x, y) > barrierAt(arena, z).radiusM;

/** One to three objects, from the thinnest to 12 cm long, and from foam to steel. */
export function randomObjects(random: Random): SceneObject[] {
  const between = (low: number, high: number): number =>
    Math.exp(random.uniform(Math.log(low), Math.log(high)));
  return Array.from({ length: random.integer(1, 3) }, () => {
    const shape = (["box", "box", "sphere", "capsule"] as const)[random.integer(0, 3)];
    const [x, y, z] = [0.12, 0.07, 0.07].map((mostM) => between(OBJECT_BOUNDS.sizeM[0], mostM));
    const sizeM = ({ box: [x, y, z], sphere: [y, y, y], capsule: [y, y, Math.max(x, 1.5 * y)] } as const)[
      shape
    ];
    const massKg = clamp(sizeM[0] * sizeM[1] * sizeM[2] * between(50, 8000), ...OBJECT_BOUNDS.massKg);
    return { shape, sizeM, massKg, colors: CUBE.colors };
  });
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

const EPISODES = Math.ceil(1e8 / (WORLDS * EPISODE_STEPS));
const EPISODES_PER_SCENE = 3;

export const stress = async (): Promise<Figure[]> => figuresOf(await stressKernel(EPISODES, 5));

/** As many steps, over random scenes on both robots. */
export async function stressScenes(): Promise<Figure[]> {
  const random = Random.fromSeed(100);
  const found: Stress = { faults: [], overlapsM: new Map(), looks: 0 };
  for (let seed = 0; seed < EPISODES / EPISODES_PER_SCENE; seed++) {
    const config = seed % 2 ? TRIFINGER_EDU : TRIFINGER_PRO;
    await stressKernel(EPISODES_PER_SCENE, 16, { config, objects: randomObjects(random), seed }, found);
  }
  return figuresOf(found);
}

function figuresOf({ faults, overlapsM, looks }: Stress): Figure[] {
  return [
    {
      name: "robot steps, and states that MuJoCo judged",
      value: `${EPISODES * WORLDS * EPISODE_STEPS}, ${looks}`,
    },
    {
      name: "worlds that diverged or lost an object",
      value: String(faults.length),
      target: atMost(faults.length, 0, "0"),
    },
    ...[...overlapsM].sort().map(([pair, depthM]) => ({
      name: `deepest overlap of ${pair}`,
      value: `${(1000 * depthM).toFixed(1)} mm`,
      target: atMost(depthM, MAX_OVERLAP_M, `${1000 * MAX_OVERLAP_M} mm`),
    })),
  ];
}
