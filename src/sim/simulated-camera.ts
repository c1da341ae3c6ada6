import type { DriverTraits } from "../backend/driver.js";
import { Fields } from "../compute/fields.js";
import { PlainMachine } from "../compute/machine.js";
import { oncePer } from "../compute/once.js";
import { Program } from "../compute/program.js";
import { getAll, setAll } from "../compute/statements.js";
import type { RobotConfig } from "../robot/config.js";
import type { Measurement } from "../robot/measurement.js";
import { kindOf, listOf, type Objects, trackedCount } from "../robot/objects.js";
import { createObservation, type Observation, ROBOT_JOINTS } from "../robot/observation.js";
import { writeParameters } from "../robot/parameter-cells.js";
import type { ParameterValues } from "../robot/parameters.js";
import { createPose } from "../robot/pose.js";
import { hasArena } from "../robot/scene.js";
import { snapshotLength } from "../robot/snapshot.js";
import { parametersOf } from "../robot/start-parameters.js";
import type { WorldStart } from "../robot/world-start.js";
import { FrameQueue, frameIsAt } from "./frame-queue.js";
import type { Simulator } from "./simulator.js";

/** A frame is its timestamp, then its snapshot. `look` takes the present from `passed`, and leaves the frame on show there. */
const recordCamera = oncePer((length: number) => {
  const fields = new Fields();
  const [frames, passed] = [new FrameQueue(fields, 1 + length), fields.cells("passed", 1 + length)];
  function look(): void {
    frames.capture(() => getAll(passed));
    setAll(passed, frames.show().content);
  }
  const parts = {
    time: passed[0],
    snapshot: passed.slice(1),
    joints: passed.slice(1, 1 + ROBOT_JOINTS),
    poses: passed.slice(1 + ROBOT_JOINTS),
  };
  return { fields, frames, ...parts, program: new Program({ tick: () => frames.tick(), look }) };
});

export function cameraTraits(objects: Objects): Pick<DriverTraits, "tracksObject" | "scene"> {
  const scene = kindOf(objects) ?? objects;
  return { tracksObject: trackedCount(scene) > 0, scene };
}

const objectsIn = ({ objects, observeObject, observeDice }: Simulator): Objects =>
  objects ?? (observeObject ? "cube" : observeDice ? "dice" : "none");

/** Points the cameras at a simulator. */
export class SimulatedCamera {
  readonly traits: Pick<DriverTraits, "tracksObject" | "scene">;
  readonly #simulator: Simulator;
  readonly #pose = createPose();
  /** What the joints really do, which their sensors may not tell. */
  readonly #truth: Observation = createObservation(ROBOT_JOINTS);
  readonly #camera: ReturnType<typeof recordCamera>;
  readonly #machine: PlainMachine;
  #parameters: ParameterValues = {};
  #objectSize = 1;
  #step = 0;
  #nowMs = 0;

  constructor(simulator: Simulator, config: RobotConfig) {
    const objects = objectsIn(simulator);
    this.traits = hasArena(config) ? cameraTraits(objects) : { tracksObject: false, scene: undefined };
    this.#simulator = simulator;
    this.#camera = recordCamera(snapshotLength(listOf(objects)));
    this.#machine = new PlainMachine(this.#camera.fields, 1);
    // A routine is compiled as it first runs, which a realtime loop has no time for.
    for (const routine of ["tick", "look"] as const) this.#machine.run(this.#camera.program, routine, 0, 1);
    this.reset();
  }

  reset({ cameraDelaySteps, cameraJitter, physics }: WorldStart = {}): void {
    this.#objectSize = physics?.objectSize ?? 1;
    this.#parameters = parametersOf({ cameraDelaySteps, cameraJitter });
    writeParameters(this.#machine, 0, this.#parameters);
    this.restore([[0]]);
  }

  advance(): void {
    this.#step++;
    this.#machine.run(this.#camera.program, "tick", 0, 1);
  }

  observe({ timestampMs, camera, objectPoses }: Measurement): void {
    if (!this.traits.scene) return;
    const machine = this.#machine;
    const { frames, time, snapshot, joints, poses, program } = this.#camera;
    this.#nowMs = timestampMs;
    this.#observeObjects(objectPoses);
    if (this.#step === 0 || frames.isOnGrid(machine, 0)) {
      this.#simulator.observe(this.#truth);
      machine.set(0, time, timestampMs);
      machine.write(0, joints, this.#truth.position);
      machine.write(0, poses, objectPoses);
    }
    machine.run(program, "look", 0, 1);
    camera.timestampMs = machine.get(0, time);
    machine.read(0, snapshot, camera.snapshot);
    if (objectPoses.length === 0) return;
    camera.confidence = 1;
    camera.objectSize = this.#objectSize;
    for (let i = 0; i < 3; i++) camera.objectPose.position[i] = camera.snapshot[ROBOT_JOINTS + i];
    for (let i = 0; i < 4; i++) camera.objectPose.orientation[i] = camera.snapshot[ROBOT_JOINTS + 3 + i];
  }

  /** With timestamps that count from now. */
  save(): number[][] {
    const frames = this.#camera.frames.save(this.#machine, 0);
    return [
      [this.#step],
      ...frames.map(([timestampMs, ...snapshot]) => [timestampMs - this.#nowMs, ...snapshot]),
    ];
  }

  /** What `save` gave, as it would have been at an earlier step, at most one before. */
  rewound(saved: readonly number[][], toStep: number, periodMs: number): number[][] {
    const [[step], ...frames] = saved;
    const kept = step > toStep && frameIsAt(step, this.#parameters) ? frames.slice(1) : frames;
    return [
      [toStep],
      ...kept.map(([timestampMs, ...snapshot]) => [timestampMs + (step - toStep) * periodMs, ...snapshot]),
    ];
  }

  /** The run that follows starts at time 0. */
  restore([[step], ...frames]: readonly number[][]): void {
    this.#step = step;
    this.#camera.frames.place(this.#machine, 0, this.#parameters, step, frames);
  }

  #observeObjects(out: Float64Array): void {
    if (this.#simulator.observeObjects) this.#simulator.observeObjects(out);
    else if (this.#simulator.observeObject) {
      this.#simulator.observeObject(this.#pose);
      for (let i = 0; i < 3; i++) out[i] = this.#pose.position[i];
      for (let i = 0; i < 4; i++) out[3 + i] = this.#pose.orientation[i];
    } else this.#simulator.observeDice?.(out);
  }
}
