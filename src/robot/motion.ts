/** Where all of a scene's bodies are, and how they move. Plain data. */
export interface Motion {
  /** The joints' true angles, and their speeds. */
  readonly jointsRad: readonly number[];
  readonly jointsRadS: readonly number[];
  /** As in a snapshot. */
  readonly poses: readonly number[];
  /** For each object, its linear and then its angular velocity, both in the table's frame. */
  readonly velocities: readonly number[];
}

export const MOTION_LENGTH = 6;
