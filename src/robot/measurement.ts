import type { Observation } from "./observation.js";
import type { Pose } from "./pose.js";

/** The newest camera frame that has reached the robot's computer. */
export interface CameraFrame {
  /** When it was captured, on the clock of `Measurement.timestampMs`. NaN if there is no frame. */
  timestampMs: number;
  readonly objectPose: Pose;
  /** In [0, 1]; 0 when the object was not found. */
  confidence: number;
  /** The joints and objects at the capture, from which its pixels can be drawn. Empty without `traits.scene`. */
  readonly snapshot: Float64Array;
  /** The factor on the size of the objects in `snapshot`. */
  objectSize: number;
  /** @deprecated The same array as `snapshot`. */
  readonly scene: Float64Array;
}

/** The backend owns one of these, and the driver refreshes it every cycle. */
export interface Measurement {
  /** Set by the backend: Unix time in realtime mode, time since step 0 in lockstep mode. */
  readonly timestampMs: number;
  readonly robot: Observation;
  readonly camera: CameraFrame;
  /** Where the objects truly are now, as in a snapshot: position and orientation of each. Only a simulator knows. */
  readonly objectPoses: Float64Array;
}
