import type { Physics } from "./physics.js";
import type { PlainPose } from "./pose.js";

/** Factors on a simulator's nominal values. */
export interface PhysicsScales {
  readonly linkMass: number;
  readonly objectMass: number;
  readonly friction: number;
  /** On the objects' lengths, and not on their masses. Default: 1. */
  readonly objectSize?: number;
  /** Values that replace the nominal ones, before the factors apply. */
  readonly base?: Physics;
}

export const UNSCALED: PhysicsScales = { linkMass: 1, objectMass: 1, friction: 1 };

/** How a simulated world begins a run. What is absent takes its default. Hardware can follow none of it. */
export interface WorldStart {
  readonly positionRad?: readonly number[];
  /** One for each object. */
  readonly objectPoses?: readonly PlainPose[];
  /** The same under the names of release 0.1, which plug-ins read and older files have: of one object, or of several. */
  readonly objectPose?: PlainPose;
  readonly dicePoses?: readonly PlainPose[];
  readonly physics?: PhysicsScales;
  /** A factor on every torque. */
  readonly motorStrength?: number;
  /** From a frame's capture to its arrival: 0 to 199. */
  readonly cameraDelaySteps?: number;
  /** With this the cameras run free of the robot's steps, and each frame is late by a further, exponential time. */
  readonly cameraJitter?: { readonly meanSteps: number; readonly seed: number };
  /** What each encoder reads above its joint's true angle. `positionRad` is as they read it. */
  readonly jointOffsetsRad?: readonly number[];
}

export const startPoses = ({ objectPoses, objectPose, dicePoses }: WorldStart): WorldStart["objectPoses"] =>
  objectPoses ?? dicePoses ?? (objectPose && [objectPose]);

/** For drivers that know the objects' poses by their older names. */
export function withReleasedNames(start: WorldStart): WorldStart {
  const poses = startPoses(start);
  return { ...start, ...(poses?.length === 1 ? { objectPose: poses[0] } : { dicePoses: poses }) };
}

/** Where the joints truly start. */
export function trueStartRad(
  { positionRad, jointOffsetsRad }: WorldStart,
  initialRad: readonly number[],
): readonly number[] {
  return (positionRad ?? initialRad).map((read, j) => read - (jointOffsetsRad?.[j] ?? 0));
}
