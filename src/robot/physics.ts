// The physical values that are not published, and differ between robots. docs/simulation.md gives the reason for each.

import { ROBOT_JOINTS } from "./observation.js";

export const GRAVITY_M_S2 = 9.81;

/** A rotor of about 5e-6 kg·m², seen through the 9:1 belts. */
export const ROTOR_INERTIA_KG_M2 = 4e-4;
export const JOINT_DAMPING_NM_S_PER_RAD = 0.003;
/** What still turns with a joint whose belt stretches, and that belt's own losses. */
export const PULLEY_INERTIA_KG_M2 = 5e-5;
export const BELT_DAMPING_NM_S_PER_RAD = 0.005;
export const FRICTION = { table: 0.3, barrier: 0.1, link: 0.4, tip: 0.7 };
/** Of one object on another. */
export const OBJECT_FRICTION = 1;
/** The torque that resists a round object's rolling and spinning, over the normal force. */
export const ROLLING_FRICTION_M = 3e-4;

/** Coefficients by pair of materials. A finger grips another finger as it grips the cube. */
export interface PairFriction {
  readonly tipCube: number;
  readonly linkCube: number;
  readonly cubeTable: number;
  readonly fingerTable: number;
  readonly cubeBarrier: number;
  readonly fingerBarrier: number;
}

/** Each list has a value per joint. */
export interface Physics {
  readonly friction: PairFriction;
  readonly dryFrictionNm: readonly number[];
  readonly dampingNmSPerRad: readonly number[];
  readonly rotorInertiaKgM2: readonly number[];
  /** The torque that a joint gets, over the torque that its current stands for. */
  readonly motorStrength: readonly number[];
  /** With these the belts stretch, so each rotor and its encoder turn apart from the joint. */
  readonly beltNmPerRad?: readonly number[];
}

const everyJoint = (value: number): number[] => Array(ROBOT_JOINTS).fill(value);

export const NOMINAL_PHYSICS: Physics = {
  friction: {
    tipCube: FRICTION.tip,
    linkCube: FRICTION.link,
    cubeTable: FRICTION.table,
    fingerTable: FRICTION.table,
    cubeBarrier: FRICTION.barrier,
    fingerBarrier: FRICTION.barrier,
  },
  dryFrictionNm: everyJoint(0),
  dampingNmSPerRad: everyJoint(JOINT_DAMPING_NM_S_PER_RAD),
  rotorInertiaKgM2: everyJoint(ROTOR_INERTIA_KG_M2),
  motorStrength: everyJoint(1),
};
