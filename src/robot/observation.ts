import { add, div, min, type Real } from "../compute/real.js";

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
  /** °C, per joint, NaN with no reading. Empty unless a temperature sensor is configured. */
  readonly motorTemperature: Float64Array;
  /** For each force-torque sensor, three forces in N and three torques in N·m. NaN with no reading. */
  readonly wrench: Float64Array;
  /** A `Saturation` for each value of `wrench`. */
  readonly wrenchSaturation: Float64Array;
}

export const WRENCH_CHANNELS = 6;

/** The numbers are those of the proto. UNKNOWN means that the sensor did not say which channel is saturated. */
export const Saturation = { NONE: 0, LOW: 1, HIGH: 2, UNKNOWN: 3 } as const;
export type Saturation = (typeof Saturation)[keyof typeof Saturation];

/** A simulated fingertip sensor reads this at no contact, and rises by 1 over its span. */
export const TIP_READING_AT_REST = 0.05;
export const TIP_SPAN_N = 5;

export const tipReading = <Value extends Real>(forceN: Value): Value extends number ? number : Real =>
  min(1, add(TIP_READING_AT_REST, div(forceN, TIP_SPAN_N))) as never;

export const JOINTS_PER_FINGER = 3;
/** Of the whole robot. A rig with fewer has no arena. */
export const ROBOT_JOINTS = 3 * JOINTS_PER_FINGER;

/** Rigs of one or two joints have no fingertip. */
export function fingerCount(jointCount: number): number {
  return Math.floor(jointCount / JOINTS_PER_FINGER);
}

/** With no optional sensors. */
export function createObservation(jointCount: number): Observation {
  return {
    position: new Float64Array(jointCount),
    velocity: new Float64Array(jointCount),
    torque: new Float64Array(jointCount),
    tipForce: new Float64Array(fingerCount(jointCount)),
    motorTemperature: new Float64Array(0),
    wrench: new Float64Array(0),
    wrenchSaturation: new Float64Array(0),
  };
}
