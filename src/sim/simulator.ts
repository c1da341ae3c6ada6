import type { Motion } from "../robot/motion.js";
import type { SceneObject } from "../robot/objects.js";
import type { Observation } from "../robot/observation.js";
import type { PlainPose, Pose } from "../robot/pose.js";
import type { PhysicsScales } from "../robot/world-start.js";

/** A physics engine's side of the contract. Safety, timing and the camera's delay are added around it. */
export interface Simulator {
  /**
   * Puts the joints at rest at these angles and any objects at their poses or the centre, forgetting all that went before.
   * `objectPoses` has a pose for each object, and `objectPose` is the same for a world with one.
   */
  reset(positionRad: ArrayLike<number>, objectPose?: PlainPose, objectPoses?: readonly PlainPose[]): void;
  /** Advances the world by one period under these joint torques. */
  step(torqueNm: Float64Array): void;
  observe(out: Observation): void;
  /** What it holds, which is its context's `objects`. It then has `observeObjects`. */
  readonly objects?: readonly SceneObject[];
  /** Each object's true position and orientation, one after the other. */
  readonly observeObjects?: (out: Float64Array) => void;
  /** In place of those two, for a simulator that knows only the cube: its true pose. Absent if the world has none. */
  readonly observeObject?: (out: Pose) => void;
  /** Likewise for the dice, as `observeObjects`. */
  readonly observeDice?: (out: Float64Array) => void;
  /** For domain randomization. Precedes each reset; with no scales, the nominal values return. */
  setPhysics?(scales: PhysicsScales | undefined): void;
  /** Whether it honours its context's `physics`, and the `scales.base` that `setPhysics` gives in place of that. */
  readonly takesBasePhysics?: boolean;
  /** With `restore`, lets environments save their state. */
  save?(): number[];
  /** Follows a reset. The same torques must then give the same bits as they did after `save`. */
  restore?(state: readonly number[]): void;
  /** With `save` and `restore`, lets environments read and set their state, and push objects. */
  readonly handles?: Handles;
  close?(): void;
}

export interface Handles {
  /** As it is now, or as it was before the last step. */
  read(when: "now" | "before"): Motion;
  /** `jointsMoved` slackens the belts. */
  write(motion: Motion, jointsMoved: boolean): void;
  /** For each object, a force in N at its centre and a torque in N·m, in the table's frame. With none, pushing ends. */
  push(wrenches: readonly number[]): void;
}
