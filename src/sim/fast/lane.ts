import type { SafetyLimits } from "../../robot/config.js";
import { CUBE_WIDTH_M } from "../../robot/geometry.js";
import { createObservation, type Observation, tipReading } from "../../robot/observation.js";
import { NOMINAL_PHYSICS, type PairFriction } from "../../robot/physics.js";
import type { PlainPose } from "../../robot/pose.js";
import { findMeasurementFault } from "../../robot/validation.js";
import { type PhysicsScales, UNSCALED } from "../../robot/world-start.js";
import { findDivergence } from "../checks.js";
import { CUBE_CLEARANCES, type Field, LANES, WORLD, WORLD_STATE } from "./fields.js";
import type { Kernel } from "./kernel.js";

const CENTRED: PlainPose = { position: [0, 0, CUBE_WIDTH_M / 2], orientation: [0, 0, 0, 1] };
const speeds = new Float64Array(WORLD.velocity.length + WORLD.cubeVelocity.length);
const cubeSpeeds = speeds.subarray(WORLD.velocity.length);

/** One world's values in a kernel's memory. */
export class Lane {
  readonly #floats: Float32Array;
  readonly #start: number;
  readonly #hasCube: boolean;

  constructor(kernel: Kernel, world: number, hasCube: boolean) {
    this.#floats = kernel.floats;
    this.#start = kernel.indexOf(world);
    this.#hasCube = hasCube;
    for (const field of [WORLD.desiredPosition, WORLD.desiredKp, WORLD.desiredKd])
      this.fill(field, Number.NaN);
    this.fill(WORLD.desiredTorque, 0);
    this.fill(WORLD.jointOffset, 0);
    this.setPhysics(undefined);
  }

  get({ offset }: Field, i = 0): number {
    return this.#floats[this.#start + LANES * (offset + i)];
  }

  read({ offset, length }: Field, out: Float64Array, at = 0): void {
    const floats = this.#floats;
    const first = this.#start + LANES * offset;
    for (let i = 0; i < length; i++) out[at + i] = floats[first + LANES * i];
  }

  write({ offset, length }: Field, values: ArrayLike<number>): void {
    const floats = this.#floats;
    const first = this.#start + LANES * offset;
    for (let i = 0; i < length; i++) floats[first + LANES * i] = values[i];
  }

  fill({ offset, length }: Field, value: number): void {
    for (let i = 0; i < length; i++) this.#floats[this.#start + LANES * (offset + i)] = value;
  }

  /** `motorStrength` is a further factor on every motor. */
  setPhysics(scales: PhysicsScales = UNSCALED, motorStrength = 1): void {
    const { friction, ...joints } = scales.base ?? NOMINAL_PHYSICS;
    this.fill(WORLD.linkMass, scales.linkMass);
    this.fill(WORLD.objectMass, scales.objectMass);
    for (const [pair, value] of Object.entries(friction)) {
      this.fill(WORLD[pair as keyof PairFriction], value * scales.friction);
    }
    if (joints.beltNmPerRad) this.write(WORLD.beltNmPerRad, joints.beltNmPerRad);
    else this.fill(WORLD.beltNmPerRad, 0);
    this.write(WORLD.dryFrictionNm, joints.dryFrictionNm);
    this.write(WORLD.dampingNmSPerRad, joints.dampingNmSPerRad);
    this.write(WORLD.rotorInertiaKgM2, joints.rotorInertiaKgM2);
    this.write(
      WORLD.motorStrength,
      joints.motorStrength.map((strength) => strength * motorStrength),
    );
  }

  reset(positionRad: ArrayLike<number>, { position, orientation }: PlainPose = CENTRED): void {
    this.fill(WORLD_STATE, 0);
    this.write(WORLD.position, positionRad);
    this.write(WORLD.cubePose, [...position, ...orientation]);
    // With no cube, the kernel's still rests on the table, but the fingers never come near it.
    if (!this.#hasCube) this.fill({ ...WORLD.clearance, length: CUBE_CLEARANCES }, Infinity);
  }

  observe(out: Observation): void {
    for (let j = 0; j < out.position.length; j++)
      out.position[j] = this.get(WORLD.position, j) + this.get(WORLD.stretch, j);
    this.read(WORLD.rotorVelocity, out.velocity);
    this.read(WORLD.torque, out.torque);
    for (let f = 0; f < out.tipForce.length; f++) out.tipForce[f] = tipReading(this.get(WORLD.tipForce, f));
  }

  /** What has blown up, if anything. */
  findDivergence(): string | undefined {
    this.read(WORLD.velocity, speeds);
    this.read(WORLD.cubeVelocity, cubeSpeeds);
    return findDivergence(speeds, WORLD.velocity.length);
  }

  /** Why the world had to stop during `Kernel.advance`, if it had to. */
  findFault(limits: SafetyLimits): string | undefined {
    if (this.get(WORLD.faulted) === 0) return undefined;
    const measured = createObservation(WORLD.position.length);
    this.read(WORLD.faultPosition, measured.position);
    this.read(WORLD.faultSpeeds, speeds);
    // A limit that is rounded to float32 may be passed where the exact one is not.
    return (
      findDivergence(speeds, WORLD.velocity.length) ??
      findMeasurementFault(measured, limits) ??
      "a joint is at its hard limit"
    );
  }

  /** The bits of each float32, which JSON keeps exactly, and briefly. */
  save(): number[] {
    const state = Float32Array.from({ length: WORLD_STATE.length }, (_, i) => this.get(WORLD_STATE, i));
    return [...new Int32Array(state.buffer)];
  }

  restore(state: readonly number[]): void {
    if (state.length !== WORLD_STATE.length) throw new Error("this state is not the fast simulator's");
    this.write(WORLD_STATE, new Float32Array(Int32Array.from(state).buffer));
  }
}
