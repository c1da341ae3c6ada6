import { Fields } from "../../compute/fields.js";
import { Kernel } from "../../compute/machine.js";
import { oncePer } from "../../compute/once.js";
import { Program } from "../../compute/program.js";
import { writeParameters } from "../../robot/parameter-cells.js";
import { type Scene, sceneFor } from "../../robot/scene.js";
import { parametersOf } from "../../robot/start-parameters.js";
import { type PhysicsScales, UNSCALED } from "../../robot/world-start.js";
import { checkJointVector } from "../checks.js";
import type { PluginContext } from "../plugin.js";
import type { Simulator } from "../simulator.js";
import { checkObjects } from "../stability.js";
import { Bodies, checkFits } from "./bodies.js";
import { memoryOf } from "./physics/memory.js";
import { step } from "./physics/step.js";

const recordPhysics = oncePer((scene: Scene) => {
  const memory = memoryOf(new Fields(), scene);
  return { memory, program: new Program({ step: () => step(memory) }) };
});

/** One lane of the kernel as an ordinary simulator. The control loop's own safety function serves it. */
export function createFastSimulator({
  config,
  objects,
  physics,
}: Pick<PluginContext, "config" | "objects" | "physics">): Simulator {
  const scene = sceneFor(config, objects, "the fast simulator");
  checkFits(config, scene);
  checkObjects(scene.objects);
  const { memory, program } = recordPhysics(scene);
  const kernel = new Kernel(memory.fields, 1);
  const bodies = new Bodies(kernel, memory, config);
  const setPhysics = (scales: PhysicsScales = UNSCALED): void =>
    writeParameters(kernel, 0, parametersOf({ physics: { ...scales, base: scales.base ?? physics } }));
  setPhysics();
  // The other lanes run too. As NaN, they take no branch.
  for (const lane of [1, 2, 3]) kernel.fill(lane, memory.fields.find("clearance"), Number.NaN);
  // WebAssembly is compiled as it first runs, which a realtime loop has no time for.
  kernel.run(program, "step", 0, 1);

  return {
    reset(positionRad, objectPose, objectPoses): void {
      checkJointVector("position", positionRad, config.jointCount);
      bodies.reset(0, positionRad, objectPoses ?? (objectPose && [objectPose]));
    },
    step(torqueNm): void {
      checkJointVector("torque", torqueNm, config.jointCount);
      kernel.write(0, memory.torque, torqueNm);
      kernel.run(program, "step", 0, 1);
      const divergence = bodies.findDivergence(0);
      if (divergence) throw new Error(divergence);
    },
    observe: (out) => bodies.observe(0, out),
    objects,
    observeObjects: (out) => void kernel.read(0, memory.objectPoses, out),
    setPhysics,
    takesBasePhysics: true,
    save: () => bodies.save(0),
    restore: (state) => bodies.restore(0, state),
  };
}
