/** The memory of an environment's step. A robot takes the command and gives the reading, and that is all it knows of the step. */
import type { Fields } from "../compute/fields.js";
import type { Cell } from "../compute/statements.js";
import { fingerCount, ROBOT_JOINTS } from "./observation.js";
import { POSE_LENGTH } from "./snapshot.js";

export type Cells = readonly Cell[];

export interface Command {
  readonly torque: Cells;
  /** NaN for a joint with no target. */
  readonly position: Cells;
}

export const commandIn = (fields: Fields): Command => ({
  torque: fields.cells("commandTorque", ROBOT_JOINTS),
  position: fields.cells("commandPosition", ROBOT_JOINTS),
});

/** One step of the robot's sensors, with the newest camera frame. */
export interface Reading {
  readonly position: Cells;
  readonly velocity: Cells;
  readonly torque: Cells;
  readonly tipForce: Cells;
  /** As in a snapshot. */
  readonly poses: Cells;
  readonly confidence: Cell;
  readonly frameAgeSteps: Cell;
  /** A word, which counts from the episode's start. */
  readonly frameNumber: Cell;
}

/** What is `measured` becomes what is `seen`, by gaining the sensors' faults and noise. */
export function readingIn(fields: Fields, stage: "measured" | "seen", objects: number): Reading {
  const perJoint = (name: string): Cells => fields.cells(`${stage} ${name}`, ROBOT_JOINTS);
  return {
    position: perJoint("position"),
    velocity: perJoint("velocity"),
    torque: perJoint("torque"),
    tipForce: fields.cells(`${stage} tipForce`, fingerCount(ROBOT_JOINTS)),
    poses: fields.cells(`${stage} poses`, POSE_LENGTH * objects),
    confidence: fields.cell(`${stage} confidence`),
    frameAgeSteps: fields.cell("frameAgeSteps"),
    frameNumber: fields.word("frameNumber"),
  };
}
