import { UnsupportedError } from "../../common/errors.js";
import type { Kernel } from "../../compute/machine.js";
import type { Cell } from "../../compute/statements.js";
import type { RobotConfig, SafetyLimits } from "../../robot/config.js";
import type { Motion } from "../../robot/motion.js";
import { areAlike } from "../../robot/objects.js";
import { createObservation, type Observation, ROBOT_JOINTS, tipReading } from "../../robot/observation.js";
import { defaultPoses } from "../../robot/placement.js";
import type { Scene } from "../../robot/scene.js";
import { findMeasurementFault } from "../../robot/validation.js";
import { findDivergence } from "../checks.js";
import { JOINT_LIMITS, type Memory, STATE } from "./physics/memory.js";

/** The contacts' springs are as stiff as this period allows. */
const MAX_PERIOD_US = 1000;
/** Each pair of shapes is written out in the program, which would take too long to compile with more. */
const MAX_OBJECTS = 3;

/** Refuses what only MuJoCo simulates. */
export function checkFits({ jointCount, timing }: RobotConfig, { objects }: Scene): void {
  if (areAlike(objects, "dice")) throw new UnsupportedError("the fast simulator has no dice; use MuJoCo");
  if (objects.length > MAX_OBJECTS) {
    throw new UnsupportedError(
      `there are ${objects.length} objects, and the fast simulator takes at most ${MAX_OBJECTS}; use fewer, or MuJoCo`,
    );
  }
  if (jointCount !== ROBOT_JOINTS)
    throw new UnsupportedError(`the fast simulator has no rig of ${jointCount} joints; use MuJoCo`);
  if (timing.periodUs > MAX_PERIOD_US) {
    throw new UnsupportedError(
      `the period is ${timing.periodUs} µs, and the fast simulator takes at most ${MAX_PERIOD_US}; shorten it, or use MuJoCo`,
    );
  }
}

/** The robots and objects in a kernel's memory, as JavaScript places and reads them between steps. */
export class Bodies {
  readonly #kernel: Kernel;
  readonly #memory: Memory;
  readonly #limits: SafetyLimits;
  readonly #state: readonly Cell[];
  readonly #speedCells: readonly Cell[];
  readonly #speeds: Float64Array;

  constructor(kernel: Kernel, memory: Memory, { limits, timing }: RobotConfig) {
    this.#kernel = kernel;
    this.#memory = memory;
    this.#limits = limits;
    this.#state = STATE.flatMap((name) => kernel.fields.find(name));
    this.#speedCells = [...memory.velocity, ...memory.objectVelocities];
    this.#speeds = new Float64Array(this.#speedCells.length);
    kernel.share([memory.periodS, memory.maxTorqueNm], [timing.periodUs / 1e6, limits.maxTorqueNm]);
    for (const name of JOINT_LIMITS) kernel.share(memory.limits[name], limits[name]);
    const { position, positionKp, positionKd } = memory.desired;
    const unset = [...position, ...positionKp, ...positionKd];
    for (let world = 0; world < kernel.count; world++) kernel.fill(world, unset, Number.NaN);
  }

  /** At rest. */
  reset(world: number, positionRad: ArrayLike<number>, poses = defaultPoses(this.#memory.scene)): void {
    const [kernel, memory] = [this.#kernel, this.#memory];
    kernel.fill(world, this.#state, 0);
    kernel.write(world, memory.position, positionRad);
    const values = poses.flatMap(({ position, orientation }) => [...position, ...orientation]);
    kernel.write(world, memory.objectPoses, values);
  }

  /** With no motion, only looks at every pair of shapes again, as a new size needs. With one, contacts start afresh. */
  move(world: number, motion?: Partial<Motion>): void {
    const [kernel, memory] = [this.#kernel, this.#memory];
    kernel.fill(world, kernel.fields.find("clearance"), 0);
    // A belt that has been made rigid would keep its stretch, as an error of the encoder.
    const [belt] = kernel.fields.find("belt_stiffness_nm_per_rad");
    if (kernel.get(world, belt) === 0) kernel.fill(world, memory.stretch, 0);
    if (!motion) return;
    const { jointsRad, jointsRadS, poses, velocities } = motion;
    kernel.fill(world, kernel.fields.find("grip"), 0);
    if (jointsRad) kernel.write(world, memory.position, jointsRad);
    if (jointsRad) kernel.fill(world, memory.stretch, 0);
    if (jointsRadS)
      for (const cells of [memory.velocity, memory.rotorVelocity]) kernel.write(world, cells, jointsRadS);
    if (poses) kernel.write(world, memory.objectPoses, poses);
    if (velocities) kernel.write(world, memory.objectVelocities, velocities);
  }

  /** Without the encoders' offsets. */
  observe(world: number, out: Observation): void {
    const [kernel, { position, stretch, rotorVelocity, torque, tipForce }] = [this.#kernel, this.#memory];
    for (let j = 0; j < ROBOT_JOINTS; j++)
      out.position[j] = kernel.get(world, position[j]) + kernel.get(world, stretch[j]);
    kernel.read(world, rotorVelocity, out.velocity);
    kernel.read(world, torque, out.torque);
    for (let f = 0; f < tipForce.length; f++) out.tipForce[f] = tipReading(kernel.get(world, tipForce[f]));
  }

  /** The true joint angles, then the objects' poses. */
  snapshot(world: number): number[] {
    const [kernel, { position, stretch, objectPoses }] = [this.#kernel, this.#memory];
    const joints = position.map((cell, j) =>
      Math.fround(kernel.get(world, cell) + kernel.get(world, stretch[j])),
    );
    return [...joints, ...objectPoses.map((cell) => kernel.get(world, cell))];
  }

  /** What has blown up, if anything. */
  findDivergence(world: number): string | undefined {
    return findDivergence(this.#kernel.read(world, this.#speedCells, this.#speeds), ROBOT_JOINTS);
  }

  /** Why `latchFault` has marked a world, if it has. The world must not have moved since. */
  findFault(world: number): string | undefined {
    const kernel = this.#kernel;
    if (kernel.get(world, this.#memory.faulted) === 0) return undefined;
    const measured = createObservation(ROBOT_JOINTS);
    this.observe(world, measured);
    for (const [j, cell] of kernel.fields.find("joint_offset_rad").entries())
      measured.position[j] += kernel.get(world, cell);
    // A limit that is rounded to float32 may be passed where the exact one is not.
    return (
      this.findDivergence(world) ??
      findMeasurementFault(measured, this.#limits) ??
      "a joint is at its hard limit"
    );
  }

  /** The bits of each float32, which JSON keeps exactly, and briefly. */
  save(world: number): number[] {
    const state = this.#kernel.read(world, this.#state, new Float32Array(this.#state.length));
    return [...new Int32Array(state.buffer)];
  }

  restore(world: number, bits: readonly number[]): void {
    if (bits.length !== this.#state.length) throw new Error("this state is not the fast simulator's");
    this.#kernel.write(world, this.#state, new Float32Array(Int32Array.from(bits).buffer));
  }
}
