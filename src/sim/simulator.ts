import type { Observation } from "../robot/observation.js";
import type { Pose } from "../robot/pose.js";

/** A physics engine's side of the contract. Safety, timing and the camera's delay are added around it. */
export interface Simulator {
  /** Puts the joints at rest at these angles and any object at its start, forgetting all that went before. */
  reset(positionRad: ArrayLike<number>): void;
  /** Advances the world by one period under these joint torques. */
  step(torqueNm: Float64Array): void;
  observe(out: Observation): void;
  /** The object's true pose. Absent if the world has no object to track. */
  readonly observeObject?: (out: Pose) => void;
  close?(): void;
}
