import type { Action } from "../robot/action.js";
import type { Measurement } from "../robot/measurement.js";
import type { Objects } from "../robot/objects.js";
import type { Observation } from "../robot/observation.js";
import type { WorldStart } from "../robot/world-start.js";

/**
 * Work that takes many cycles, such as homing. It yields one action per cycle, which passes the torque limit
 * and damping but no position limit. It throws to fail. The backend may abandon it at any yield.
 */
export type Procedure = Generator<Action, void, void>;

export interface DriverTraits {
  readonly name: string;
  /** Hardware cannot stand still or jump to a pose, and its errors stay latched until a reset. */
  readonly hardware: boolean;
  /** Whether time passes only in `apply`, which lockstep mode needs. */
  readonly lockstep: boolean;
  /** Whether camera frames carry an object's pose. */
  readonly tracksObject: boolean;
  /** What simulated cameras see beside the fingers. Absent if the driver simulates no cameras. */
  readonly scene?: Objects;
  /** What `--object` says lies in an arena that is not simulated. The server fills this in. */
  readonly declaredObjects?: Objects;
}

/** What lies in a robot's arena, as far as anybody has said. */
export const objectsAt = ({ scene, declaredObjects }: DriverTraits): Objects =>
  scene ?? declaredObjects ?? "none";

/** Saves a whole world, with its velocities and the frames on their way. */
export interface SavedWorlds {
  /** The world as it was last observed, or as it is about to be resumed. */
  save(): readonly number[][];
  /** Makes the next `reset`, given the same start as the saved run's, go on from there. Undefined takes that back. */
  resumeAtNextReset(saved: readonly number[][] | undefined): void;
}

/** Each list has a value per joint. */
export interface EndStopTest {
  /** What the joint reads at its end stop, less what it read there when it homed. */
  readonly shiftRad: readonly number[];
  /** How far a push with full torque then moved that reading for good. */
  readonly slipRad: readonly number[];
}

/**
 * The whole boundary between the control loop and a robot. Every method runs on the loop's thread and must not
 * block. Anything thrown ends the run with a driver error, and zero torque is applied.
 * `measured` is refreshed before each step of a procedure.
 */
export interface Driver {
  readonly traits: DriverTraits;
  /** Present if the world can be saved. */
  readonly snapshots?: SavedWorlds;
  /** Powers up and homes. Runs once, before the robot takes actions. */
  start?(measured: Observation): Procedure;
  /** Recovers from any error and goes to the initial position: at once, or by the procedure it returns. */
  reset(measured: Observation, start: WorldStart): Procedure | undefined;
  /** Fills in the present state. Calling it twice without `apply` in between must not advance anything. */
  observe(out: Measurement): void;
  /** Applies joint torques, already made safe, for one period. */
  apply(torqueNm: Float64Array): void;
  /** From the initial position to the end stops and back. It gives nothing if the robot did not home on them. */
  testEndStops?(measured: Observation): Generator<Action, EndStopTest | undefined, void>;
  /** Parks the robot. Skipped after a fault or an emergency stop. */
  stop?(measured: Observation): Procedure;
  /** Leaves the motors off and frees everything. Always called, and last. */
  close(): void;
}
