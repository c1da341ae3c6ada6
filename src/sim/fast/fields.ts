/**
 * The kernel's memory. A record is a list of fields of float32, each with a length. Four worlds share a block, in which
 * every value is four floats wide, so that one instruction serves all four.
 */

export const LANES = 4;

/** What changes as a world runs. A saved state is these, so a change here needs a migration. */
const STATE = {
  position: 9,
  velocity: 9,
  /** How far each rotor is ahead of its joint, and its speed. The encoders are on the rotors. */
  stretch: 9,
  rotorVelocity: 9,
  /** What the motors were last asked for, in N·m. */
  torque: 9,
  /** The normal force on each tip during the last step, in N. */
  tipForce: 3,
  /** Position and orientation, as in a scene. */
  cubePose: 7,
  /** Linear, then angular, both in the table's frame. */
  cubeVelocity: 6,
  /** The force in N of the tangential spring of each contact that can stick. */
  grip: 3 * 25,
  /** For each pair of shapes, how far they can still travel before they could touch, in m. */
  clearance: 47,
  /** 1 once the world has left its hard limits or diverged, and how it was then. */
  faulted: 1,
  faultPosition: 9,
  faultSpeeds: 15,
};

/** The first clearances are those between the fingers and the cube. */
export const CUBE_CLEARANCES = 12;

const WORLD_FIELDS = {
  ...STATE,
  // The action, as in `Action`.
  desiredTorque: 9,
  desiredPosition: 9,
  desiredKp: 9,
  desiredKd: 9,
  // The world's own physics, as in `Physics` and `PhysicsScales`.
  linkMass: 1,
  objectMass: 1,
  tipCube: 1,
  linkCube: 1,
  cubeTable: 1,
  fingerTable: 1,
  cubeBarrier: 1,
  fingerBarrier: 1,
  dryFrictionNm: 9,
  dampingNmSPerRad: 9,
  rotorInertiaKgM2: 9,
  motorStrength: 9,
  /** 0 for a rigid belt. */
  beltNmPerRad: 9,
  /** What each encoder reads above its joint's true angle. */
  jointOffset: 9,
};

/** What all of a kernel's worlds have in common: the period, the `SafetyLimits`, and room for one step's sums. */
const SHARED_FIELDS = {
  periodS: 1,
  maxTorqueNm: 1,
  safetyKd: 9,
  defaultKp: 9,
  defaultKd: 9,
  softLowerRad: 9,
  softUpperRad: 9,
  hardLowerRad: 9,
  hardUpperRad: 9,
  /** The torque of the contacts and the motor on each joint. */
  jointLoad: 9,
  /** The contacts' force on the cube, then their torque. */
  cubeLoad: 6,
};

export interface Field {
  /** In values from the record's start. */
  readonly offset: number;
  readonly length: number;
}

function layOut<Name extends string>(lengths: Record<Name, number>): Record<Name, Field> {
  let offset = 0;
  const fields = Object.entries<number>(lengths).map(([name, length]) => {
    offset += length;
    return [name, { offset: offset - length, length }];
  });
  return Object.fromEntries(fields);
}

const lengthOf = (lengths: Record<string, number>): number => Object.values(lengths).reduce((a, b) => a + b);

export const WORLD = layOut(WORLD_FIELDS);
export const SHARED = layOut(SHARED_FIELDS);
export const WORLD_STATE: Field = { offset: 0, length: lengthOf(STATE) };
export const WORLD_LENGTH = lengthOf(WORLD_FIELDS);
export const SHARED_LENGTH = lengthOf(SHARED_FIELDS);
