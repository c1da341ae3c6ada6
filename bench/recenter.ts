import { CameraError, RunEndedError } from "../src/common/errors.js";
import { makeEnv } from "../src/gym/index.js";
import { atLeast, type Figure, fromRoot, withConfig, withServer } from "./support.js";

const PLACES = 100;
const NEAR_M = 0.05;
const TABLES = {
  "default friction": "physics_format: 1",
  // The middles of `randomization="real"`.
  "the real robots' friction": `
    physics_format: 1
    tip_cube_friction: 0.83
    cube_table_friction: 0.76
    finger_table_friction: 1.05
    finger_barrier_friction: 0.2
    joint_friction_nm: [${Array(9).fill(0.02)}]
    joint_damping_nm_s: [${Array(9).fill(0.021)}]`,
};

/** From random places, on emulated boards, with only pixels to tell where the cube is. The simulator is the judge. */
export function recenter(): Promise<Figure[]> {
  return Promise.all(
    Object.entries(TABLES).map(async ([name, physics]) => {
      const near = await withConfig(physics, countRecentered);
      return { name, value: `${near}/${PLACES} within 5 cm`, target: atLeast(near / PLACES, 0.95, "95%") };
    }),
  );
}

async function countRecentered(physicsFile: string): Promise<number> {
  const driver = fromRoot("dist/bench/scattering-emulator.js");
  const flags = ["--driver", driver, "--mode", "lockstep", "--track", "cube", "--physics", physicsFile];
  const server = await withServer(flags, async (running) => {
    const env = await makeEnv("TriFinger/CubePush-v0", { address: running.address });
    for (let place = 0; place < PLACES; place++) {
      await env.reset({ recenter: true }).catch((error: unknown) => {
        if (!(error instanceof RunEndedError || error instanceof CameraError)) throw error;
        console.error(`place ${place}: ${error.message}`);
      });
    }
    await env.close();
    return running;
  });
  const places = Array.from(server.log.matchAll(/^cube at (.*)$/gm), ([, json]): number[] =>
    JSON.parse(json),
  );
  return places.filter(([x, y]) => Math.hypot(x, y) <= NEAR_M).length;
}
