/** `trifinger-rpc`: the TypeScript client. */

export {
  CameraError,
  DeadlineExceededError,
  InvalidArgumentError,
  LimitExceededError,
  NoRunError,
  PermissionDeniedError,
  RobotBusyError,
  RobotError,
  RunEndedError,
  ServerRestartedError,
  ServerUnavailableError,
  TimeIndexExpiredError,
  TriFingerError,
  UnauthenticatedError,
  UnsupportedError,
} from "../common/errors.js";
export type { CameraCalibration } from "../gen/trifinger/v1/camera.js";
export { convertImage, type ImageFormat } from "../robot/image.js";
export { Saturation } from "../robot/observation.js";
export { ErrorStatus } from "../robot/status.js";
export { Action } from "./action.js";
export type { CameraFrame, CameraObservation, ObjectCameraObservation, ObjectPose } from "./camera.js";
export { type CommandEvent, Duration, Iteration, Mode, Speed, type Timing } from "./command.js";
export { CommandFrontend } from "./command-frontend.js";
export type { CallOptions } from "./connection.js";
export type { ConnectOptions } from "./credentials.js";
export {
  TriFingerPlatformFrontend,
  TriFingerPlatformWithObjectFrontend,
  type WatchedDiagnostic,
  type WatchedStep,
} from "./frontend.js";
export { CameraPublisher, type PublishedFrame } from "./publisher.js";
export type { Diagnostic, ObjectOption, RobotInfo, RobotState } from "./robot-info.js";
export {
  type Observation,
  type RecordedAction,
  Status,
  type Step,
} from "./step.js";
