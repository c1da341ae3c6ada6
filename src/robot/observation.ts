/** What the robot's own sensors measure at the start of a step. */
export interface Observation {
  /** rad, per joint. */
  readonly position: Float64Array;
  /** rad/s, per joint. */
  readonly velocity: Float64Array;
  /** Measured N·m, per joint. */
  readonly torque: Float64Array;
  /** Unitless, in [0, 1], per finger. Not zero at no contact. */
  readonly tipForce: Float64Array;
}

export const JOINTS_PER_FINGER = 3;

/** Rigs of one or two joints have no fingertip. */
export function fingerCount(jointCount: number): number {
  return Math.floor(jointCount / JOINTS_PER_FINGER);
}

export function createObservation(jointCount: number): Observation {
  return {
    position: new Float64Array(jointCount),
    velocity: new Float64Array(jointCount),
    torque: new Float64Array(jointCount),
    tipForce: new Float64Array(fingerCount(jointCount)),
  };
}
