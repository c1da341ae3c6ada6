import type { Driver, DriverTraits, SavedWorlds } from "../backend/driver.js";
import type { RobotConfig } from "../robot/config.js";
import type { Measurement } from "../robot/measurement.js";
import type { Motion } from "../robot/motion.js";
import type { Observation } from "../robot/observation.js";
import { startPoses, trueStartRad, type WorldStart, withReleasedNames } from "../robot/world-start.js";
import { SimulatedCamera } from "./simulated-camera.js";
import type { Handles, Simulator } from "./simulator.js";

/** Makes a robot of any simulator. */
export class SimulatedDriver implements Driver {
  readonly traits: DriverTraits;
  readonly snapshots?: SavedWorlds;
  readonly #simulator: Simulator;
  readonly #initialPositionRad: readonly number[];
  readonly #camera: SimulatedCamera;
  readonly #torqueNm: Float64Array;
  readonly #periodMs: number;
  #pushing: { readonly wrenches: readonly number[]; steps: number } | undefined;
  #motorStrength = 1;
  #offsetsRad: readonly number[] | undefined;
  #resumeFrom: readonly number[][] | undefined;

  constructor(name: string, simulator: Simulator, config: RobotConfig) {
    this.#camera = new SimulatedCamera(simulator, config);
    this.traits = { name, hardware: false, lockstep: true, ...this.#camera.traits };
    this.#simulator = simulator;
    this.#periodMs = config.timing.periodUs / 1000;
    this.#initialPositionRad = config.initialPositionRad;
    this.#torqueNm = new Float64Array(config.jointCount);
    const save = simulator.save?.bind(simulator);
    if (save && simulator.restore) {
      this.snapshots = {
        save: () => this.#resumeFrom ?? [save(), ...this.#camera.save()],
        resumeAtNextReset: (saved) => {
          this.#resumeFrom = saved;
        },
      };
    }
  }

  /** Present if the world's state can be read and set. */
  get handles(): Handles | undefined {
    return this.snapshots && this.#simulator.handles;
  }

  /** Pushes the objects during the next so many steps. */
  push(wrenches: readonly number[], steps: number): void {
    this.#pushing = { wrenches, steps };
  }

  /** That of a saved world. Takes the simulator out of its run. */
  motionOf([physics]: readonly number[][], start: WorldStart): Motion | undefined {
    this.#begin(start);
    this.#simulator.restore?.(physics);
    return this.handles?.read("now");
  }

  /** A saved world, with other motion and at an earlier step, at most one before. Takes the simulator out of its run. */
  edited(
    saved: readonly number[][],
    start: WorldStart,
    step: number,
    motion: Motion,
    jointsMoved: boolean,
  ): number[][] {
    const [physics, ...camera] = saved;
    this.#begin(start);
    // Other physics may have another kind of state, and then the motion is all that carries over.
    if (this.#simulator.save?.().length === physics.length) this.#simulator.restore?.(physics);
    this.handles?.write(motion, jointsMoved);
    return [this.#simulator.save?.() ?? [], ...this.#camera.rewound(camera, step, this.#periodMs)];
  }

  reset(_measured: Observation, start: WorldStart): undefined {
    this.#begin(start);
    if (!this.#resumeFrom) return;
    const [physics, ...camera] = this.#resumeFrom;
    this.#resumeFrom = undefined;
    this.#simulator.restore?.(physics);
    this.#camera.restore(camera);
  }

  #begin(start: WorldStart): void {
    const simulator = this.#simulator;
    if (start.physics && !simulator.setPhysics) {
      throw new Error(
        `${this.traits.name} has no setPhysics, so its masses and friction cannot be randomized`,
      );
    }
    if (start.physics?.base && !simulator.takesBasePhysics) {
      throw new Error(
        `${this.traits.name} lacks takesBasePhysics, so only link_mass, object_mass and friction can vary`,
      );
    }
    if ((start.physics?.objectSize ?? 1) !== 1 && !simulator.objects)
      throw new Error(`${this.traits.name} lacks objects and observeObjects, so object_size cannot vary`);
    simulator.setPhysics?.(start.physics);
    this.#offsetsRad = start.jointOffsetsRad;
    const { objectPose, dicePoses } = withReleasedNames(start);
    const poses = simulator.objects ? startPoses(start) : dicePoses;
    simulator.reset(trueStartRad(start, this.#initialPositionRad), objectPose, poses);
    this.#camera.reset(start);
    this.#motorStrength = start.motorStrength ?? 1;
  }

  observe(out: Measurement): void {
    this.#simulator.observe(out.robot);
    // Torque is measured as current, which does not show a weak motor.
    for (let j = 0; j < this.#torqueNm.length; j++) out.robot.torque[j] /= this.#motorStrength;
    for (let j = 0; this.#offsetsRad && j < this.#offsetsRad.length; j++)
      out.robot.position[j] += this.#offsetsRad[j];
    this.#camera.observe(out);
  }

  apply(torqueNm: Float64Array): void {
    for (let j = 0; j < torqueNm.length; j++) this.#torqueNm[j] = this.#motorStrength * torqueNm[j];
    if (this.#pushing) this.handles?.push(this.#pushing.steps > 0 ? this.#pushing.wrenches : []);
    if (this.#pushing && this.#pushing.steps-- <= 0) this.#pushing = undefined;
    this.#simulator.step(this.#torqueNm);
    this.#camera.advance();
  }

  close(): void {
    this.#simulator.close?.();
  }
}
