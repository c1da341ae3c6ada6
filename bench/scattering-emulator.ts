/** A driver plug-in: `can-emulated`, whose cube is put anywhere before each `recenter`. It logs where each episode finds it. */
import { sampleCubeOnTable } from "../envs/common/cube.js";
import type { Driver, Procedure } from "../src/backend/driver.js";
import { createMechanism, EmulatedCanDriver } from "../src/can/emulator/emulated-driver.js";
import { Random } from "../src/compute/random.js";
import type { Observation } from "../src/robot/observation.js";
import { POSE_LENGTH } from "../src/robot/snapshot.js";
import type { WorldStart } from "../src/robot/world-start.js";
import type { PluginContext } from "../src/sim/plugin.js";

/** The sweep was not tuned with the places that this gives. */
const SEED = 1;

export default async function create(context: PluginContext): Promise<Driver> {
  const simulator = await createMechanism(context);
  const random = Random.fromSeed(SEED);
  const cube = new Float64Array(POSE_LENGTH);

  class Scattering extends EmulatedCanDriver {
    override *reset(measured: Observation, start?: WorldStart): Procedure {
      yield* super.reset(measured);
      simulator.observeObjects?.(cube);
      // Only an episode's run asks for a pose.
      if (start?.objectPose) console.error(`cube at ${JSON.stringify([...cube.subarray(0, 3)])}`);
      else simulator.reset(this.emulator.truth.position, sampleCubeOnTable(random));
    }
  }
  return new Scattering(context.config, simulator, context.report);
}
