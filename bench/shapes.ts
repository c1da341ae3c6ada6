/** What other objects cost the fast simulator's kernel, beside the cube, and what it costs to look for overlaps. */
import { Random } from "../src/compute/random.js";
import { CUBE, CUBOID, type SceneObject } from "../src/robot/objects.js";
import { ROBOT_JOINTS } from "../src/robot/observation.js";
import { defaultPoses } from "../src/robot/placement.js";
import { sceneFor } from "../src/robot/scene.js";
import { TRIFINGER_PRO } from "../src/robot/trifinger-pro.js";
import { resolveOverlaps } from "../src/sim/overlaps.js";
import { MAX_TORQUE_NM } from "./bare-step.js";
import { BareWorlds } from "./bare-worlds.js";
import { atMost, type Figure, median } from "./support.js";

const WORLDS = 256;
const ROBOT_STEPS = 20;
const ROUNDS = 400;
const LOOKS = 10_000;

const BALL: SceneObject = { ...CUBE, shape: "sphere", sizeM: [0.06, 0.06, 0.06], massKg: 0.05 };
const ROD: SceneObject = { ...CUBE, shape: "capsule", sizeM: [0.03, 0.03, 0.09], massKg: 0.03 };
const SCENES: Record<string, readonly SceneObject[]> = {
  "the cube": [CUBE],
  "the cuboid": [CUBOID],
  "a sphere": [BALL],
  "a capsule": [ROD],
  "three cubes": [CUBE, CUBE, CUBE],
  "one of each shape": [CUBE, BALL, ROD],
};

/** Under random torques. The scenes take turns, so that a busy machine slows them alike. */
export async function shapes(): Promise<Figure[]> {
  const random = Random.fromSeed(0);
  const runs = [];
  for (const [name, objects] of Object.entries(SCENES)) {
    const scene = sceneFor(TRIFINGER_PRO, objects);
    const worlds = new BareWorlds(WORLDS, TRIFINGER_PRO, scene);
    await worlds.program.goNative("native");
    for (let world = 0; world < WORLDS; world++) worlds.reset(world, defaultPoses(scene));
    runs.push({ name, worlds, most: objects.length > 1 ? 3 : 1.3, timesMs: [] as number[] });
  }
  for (let round = 0; round < ROUNDS; round++) {
    const torques = Array.from({ length: WORLDS * ROBOT_JOINTS }, () =>
      random.uniform(-MAX_TORQUE_NM, MAX_TORQUE_NM),
    );
    for (const { worlds, timesMs } of runs) {
      for (let world = 0; world < WORLDS; world++)
        worlds.kernel.write(world, worlds.memory.desired.torque, torques, ROBOT_JOINTS * world);
      const startMs = performance.now();
      worlds.advance(ROBOT_STEPS);
      timesMs.push(performance.now() - startMs);
    }
  }
  const [cube, ...others] = runs;
  const cubeMs = median(cube.timesMs);
  return [
    {
      name: `the cube, per step of a world, on ${cube.worlds.program.status.name}`,
      value: `${((1000 * cubeMs) / WORLDS).toFixed(1)} µs`,
    },
    ...others.map(({ name, most, timesMs }) => {
      const ratio = median(timesMs) / cubeMs;
      return {
        name: `${name}, over the cube`,
        value: ratio.toFixed(2),
        target: atMost(ratio, most, String(most)),
      };
    }),
    { name: "finding that the cube overlaps nothing", value: `${overlapsUs().toFixed(0)} µs` },
  ];
}

function overlapsUs(): number {
  const scene = sceneFor(TRIFINGER_PRO, "cube");
  const timesMs = Array.from({ length: LOOKS }, () => {
    const startMs = performance.now();
    resolveOverlaps(scene, TRIFINGER_PRO.initialPositionRad, defaultPoses(scene));
    return performance.now() - startMs;
  });
  return 1000 * median(timesMs);
}
