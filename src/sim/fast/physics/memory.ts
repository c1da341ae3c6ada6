import type { Fields } from "../../../compute/fields.js";
import { add, type Real, sub } from "../../../compute/real.js";
import type { Cell } from "../../../compute/statements.js";
import { MOTION_LENGTH } from "../../../robot/motion.js";
import { fingerCount, ROBOT_JOINTS } from "../../../robot/observation.js";
import { parameterReader, type ReadParameter } from "../../../robot/parameter-cells.js";
import type { Scene } from "../../../robot/scene.js";
import { POSE_LENGTH } from "../../../robot/snapshot.js";

type Cells = readonly Cell[];

/** The fields that change as a world runs. A saved state is these, so a change here needs a migration. */
export const STATE = [
  ...["position", "velocity", "stretch", "rotorVelocity", "torque", "tipForce"],
  ...["objectPoses", "objectVelocities", "grip", "clearance", "faulted"],
];

/** The `SafetyLimits` that have a value for each joint. */
export const JOINT_LIMITS = [
  ...(["safetyKd", "defaultKp", "defaultKd"] as const),
  ...(["softLowerRad", "softUpperRad", "hardLowerRad", "hardUpperRad"] as const),
];

/** One world's cells, and the shared ones. Contacts and parameters add theirs as they are recorded. */
export interface Memory {
  readonly scene: Scene;
  readonly fields: Fields;
  readonly parameter: ReadParameter;
  readonly position: Cells;
  readonly velocity: Cells;
  /** How far each rotor is ahead of its joint, and its speed. The encoders are on the rotors. */
  readonly stretch: Cells;
  readonly rotorVelocity: Cells;
  /** What the motors were last asked for, in N·m. */
  readonly torque: Cells;
  /** The normal force on each tip during the last step, in N. */
  readonly tipForce: Cells;
  /** As in a snapshot. */
  readonly objectPoses: Cells;
  readonly objectVelocities: Cells;
  /** What pushes each object from outside: a force in N at its centre, then a torque in N·m, in the table's frame. */
  readonly objectWrenches: Cells;
  /** 1 once the world has left its hard limits or diverged. */
  readonly faulted: Cell;
  /** As in `Action`. */
  readonly desired: Readonly<Record<"torque" | "position" | "positionKp" | "positionKd", Cells>>;
  // Shared.
  readonly periodS: Cell;
  readonly maxTorqueNm: Cell;
  readonly limits: Readonly<Record<(typeof JOINT_LIMITS)[number], Cells>>;
  /** Room to add up the torque of the contacts and the motor on each joint. */
  readonly jointLoad: Cells;
}

export function memoryOf(fields: Fields, scene: Scene): Memory {
  const perJoint = (name: string): Cells => fields.cells(name, ROBOT_JOINTS);
  const limits = JOINT_LIMITS.map((name) => [name, fields.shared(name, ROBOT_JOINTS)]);
  return {
    scene,
    fields,
    parameter: parameterReader(fields),
    position: perJoint("position"),
    velocity: perJoint("velocity"),
    stretch: perJoint("stretch"),
    rotorVelocity: perJoint("rotorVelocity"),
    torque: perJoint("torque"),
    tipForce: fields.cells("tipForce", fingerCount(ROBOT_JOINTS)),
    objectPoses: fields.cells("objectPoses", POSE_LENGTH * scene.objects.length),
    objectVelocities: fields.cells("objectVelocities", MOTION_LENGTH * scene.objects.length),
    objectWrenches: fields.cells("objectWrenches", MOTION_LENGTH * scene.objects.length),
    faulted: fields.cell("faulted"),
    desired: {
      torque: perJoint("desiredTorque"),
      position: perJoint("desiredPosition"),
      positionKp: perJoint("desiredKp"),
      positionKd: perJoint("desiredKd"),
    },
    periodS: fields.shared("periodS", 1)[0],
    maxTorqueNm: fields.shared("maxTorqueNm", 1)[0],
    limits: Object.fromEntries(limits),
    jointLoad: fields.shared("jointLoad", ROBOT_JOINTS),
  };
}

/** Where the rotors are. */
export const rotorPositions = ({ position, stretch }: Memory): Real[] =>
  position.map((cell, j) => add(cell.get(), stretch[j].get()));

/** As the encoders read them. */
export const measuredPositions = (memory: Memory): Real[] =>
  rotorPositions(memory).map((angle, j) => add(angle, memory.parameter("joint_offset_rad", j)));

const ROUNDER = 2 ** -10;

/** Rounds a value below 1e-10 to zero. One that decayed for ever would turn subnormal, which many CPUs find slow. */
export const flush = (value: Real): Real => sub(add(value, ROUNDER), ROUNDER);
