/** The fast simulator's physics and safety, with no environment around them. */
import { BLOCK_WORLDS } from "../src/compute/back-ends/translate.js";
import { Fields } from "../src/compute/fields.js";
import { Kernel } from "../src/compute/machine.js";
import { oncePer } from "../src/compute/once.js";
import { Program } from "../src/compute/program.js";
import type { RobotConfig } from "../src/robot/config.js";
import { writeParameters } from "../src/robot/parameter-cells.js";
import type { ParameterValues } from "../src/robot/parameters.js";
import type { PlainPose } from "../src/robot/pose.js";
import { type Scene, sceneFor } from "../src/robot/scene.js";
import { POSE_LENGTH } from "../src/robot/snapshot.js";
import { TRIFINGER_PRO } from "../src/robot/trifinger-pro.js";
import { Bodies } from "../src/sim/fast/bodies.js";
import { type Memory, memoryOf } from "../src/sim/fast/physics/memory.js";
import { safeStep } from "../src/sim/fast/physics/step.js";

const record = oncePer((scene: Scene) => {
  const memory = memoryOf(new Fields(), scene);
  return { memory, program: new Program({ step: () => safeStep(memory) }) };
});

export class BareWorlds {
  readonly memory: Memory;
  readonly program: Program<"step">;
  readonly kernel: Kernel;
  readonly bodies: Bodies;
  readonly config: RobotConfig;

  constructor(count: number, config = TRIFINGER_PRO, scene = sceneFor(config, "cube")) {
    ({ memory: this.memory, program: this.program } = record(scene));
    this.kernel = new Kernel(this.memory.fields, count);
    this.bodies = new Bodies(this.kernel, this.memory, config);
    this.config = config;
  }

  reset(
    world: number,
    poses: readonly PlainPose[],
    parameters: ParameterValues = {},
    startRad = this.config.initialPositionRad,
  ): void {
    writeParameters(this.kernel, world, parameters);
    this.bodies.reset(world, startRad, poses);
  }

  posesOf(world: number): PlainPose[] {
    const values = this.kernel.read<number[]>(world, this.memory.objectPoses, []);
    return this.memory.scene.objects.map((_, i) => {
      const pose = values.slice(POSE_LENGTH * i, POSE_LENGTH * (i + 1));
      return { position: pose.slice(0, 3), orientation: pose.slice(3) };
    });
  }

  /** A block at a time, so that it stays in the processor's cache. */
  advance(steps: number): void {
    const { kernel, program } = this;
    for (let from = 0; from < kernel.count; from += BLOCK_WORLDS) {
      for (let step = 0; step < steps; step++)
        kernel.run(program, "step", from, Math.min(from + BLOCK_WORLDS, kernel.count));
    }
  }
}
