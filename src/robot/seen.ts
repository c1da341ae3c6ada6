import type { Real } from "../compute/real.js";
import type { Vector } from "../compute/vector.js";

/** What the robot's sensors and cameras tell at one step, with their noise. */
export interface Seen {
  readonly position: Vector;
  readonly velocity: Vector;
  readonly torque: Vector;
  readonly tipForce: Vector;
  /** From the newest camera frame. */
  readonly objects: readonly SeenPose[];
  /** Each object's linear and then angular velocity, from the last two frames. */
  readonly objectVelocities: Vector;
  readonly confidence: Real;
  /** That frame's age. */
  readonly delayS: Real;
}

export interface SeenPose {
  readonly position: Vector;
  readonly orientation: Vector;
}
