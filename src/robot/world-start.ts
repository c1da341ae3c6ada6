import type { Physics } from "./physics.js";
import type { PlainPose } from "./pose.js";

/** Factors on a simulator's nominal values. */
export interface PhysicsScales {
  readonly linkMass: number;
  readonly objectMass: number;
  readonly friction: number;
  /** Values that replace the nominal ones, before the factors apply. */
  readonly base?: Physics;
}

/** How a simulated world begins a run. What is absent takes its default. Hardware can follow none of it. */
export interface WorldStart {
  readonly positionRad?: readonly number[];
  readonly objectPose?: PlainPose;
  readonly dicePoses?: readonly PlainPose[];
  readonly physics?: PhysicsScales;
  /** A factor on every torque. */
  readonly motorStrength?: number;
  /** From a frame's capture to its arrival: 0 to 99. */
  readonly cameraDelaySteps?: number;
}
