import type { Observation } from "../robot/observation.js";
import type { PlainPose, Pose } from "../robot/pose.js";
import type { PhysicsScales } from "../robot/world-start.js";

/** A physics engine's side of the contract. Safety, timing and the camera's delay are added around it. */
export interface Simulator {
  /** Puts the joints at rest at these angles and any objects at their poses or the centre, forgetting all that went before. */
  reset(positionRad: ArrayLike<number>, objectPose?: PlainPose, dicePoses?: readonly PlainPose[]): void;
  /** Advances the world by one period under these joint torques. */
  step(torqueNm: Float64Array): void;
  observe(out: Observation): void;
  /** The object's true pose. Absent if the world has no object to track. */
  readonly observeObject?: (out: Pose) => void;
  /** Each die's true position and orientation, one after the other. Absent if the world has no dice. */
  readonly observeDice?: (out: Float64Array) => void;
  /** For domain randomization. Precedes each reset; with no scales, the nominal values return. */
  setPhysics?(scales: PhysicsScales | undefined): void;
  /** Whether it honours its context's `physics`, and the `scales.base` that `setPhysics` gives in place of that. */
  readonly takesBasePhysics?: boolean;
  /** With `restore`, lets environments save their state. */
  save?(): number[];
  /** Follows a reset. The same torques must then give the same bits as they did after `save`. */
  restore?(state: readonly number[]): void;
  close?(): void;
}
