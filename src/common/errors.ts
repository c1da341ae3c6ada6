/** Why a request was refused. Matches `ErrorReason` in the proto. */
export type ErrorReason =
  | "INVALID_ARGUMENT"
  | "TIME_INDEX_EXPIRED"
  | "NO_RUN"
  | "RUN_ENDED"
  | "ROBOT_ERROR"
  | "ROBOT_BUSY"
  | "UNSUPPORTED"
  | "LIMIT_EXCEEDED"
  | "UNAVAILABLE"
  | "TIMEOUT"
  | "UNAUTHENTICATED"
  | "PERMISSION_DENIED"
  | "CAMERA_ERROR"
  | "SERVER_RESTARTED";

/** The trailer of a failed gRPC call that names its reason, as `ERROR_REASON_<reason>`. */
export const ERROR_TRAILER = "trifinger-error";

/** Base of every refusal. The message names the cause and the way out. */
export class TriFingerError extends Error {
  /** Absent for a failure that has no class of its own. */
  readonly reason?: ErrorReason;

  constructor(message: string, options?: ErrorOptions) {
    super(message, options);
    this.name = new.target.name;
  }
}

/** A value is malformed or out of range. Nothing was changed. */
export class InvalidArgumentError extends TriFingerError {
  override readonly reason = "INVALID_ARGUMENT";
}

/** The step has left the time series. */
export class TimeIndexExpiredError extends TriFingerError {
  override readonly reason = "TIME_INDEX_EXPIRED";
}

/** No action has been sent yet, or an environment has not been reset, so there is no step. */
export class NoRunError extends TriFingerError {
  override readonly reason = "NO_RUN";
}

/** The run is over, so the step or action can no longer happen. */
export class RunEndedError extends TriFingerError {
  override readonly reason: ErrorReason = "RUN_ENDED";
}

/** The run is over because of a fault or an emergency stop. */
export class RobotError extends RunEndedError {
  override readonly reason = "ROBOT_ERROR";
}

/** The server process that had the run or the environment has been replaced by another. */
export class ServerRestartedError extends RunEndedError {
  override readonly reason = "SERVER_RESTARTED";
}

/** Another client controls the robot. */
export class RobotBusyError extends TriFingerError {
  override readonly reason = "ROBOT_BUSY";
}

/** This robot or mode cannot do what was asked. */
export class UnsupportedError extends TriFingerError {
  override readonly reason = "UNSUPPORTED";
}

/** The request is larger than a documented limit. */
export class LimitExceededError extends TriFingerError {
  override readonly reason = "LIMIT_EXCEEDED";
}

/** No server answers at the address, or it is starting or shutting down. */
export class ServerUnavailableError extends TriFingerError {
  override readonly reason = "UNAVAILABLE";
}

/** The call's time limit passed. */
export class DeadlineExceededError extends TriFingerError {
  override readonly reason = "TIMEOUT";
}

/** The server needs a token, and got none or an unknown one. */
export class UnauthenticatedError extends TriFingerError {
  override readonly reason = "UNAUTHENTICATED";
}

/** The read-only token cannot do this. */
export class PermissionDeniedError extends TriFingerError {
  override readonly reason = "PERMISSION_DENIED";
}

/** There is no camera frame, or it is too old, or it has no images. */
export class CameraError extends TriFingerError {
  override readonly reason = "CAMERA_ERROR";
}

/** The text of anything thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

const BY_REASON: Record<ErrorReason, typeof TriFingerError> = {
  INVALID_ARGUMENT: InvalidArgumentError,
  TIME_INDEX_EXPIRED: TimeIndexExpiredError,
  NO_RUN: NoRunError,
  RUN_ENDED: RunEndedError,
  ROBOT_ERROR: RobotError,
  ROBOT_BUSY: RobotBusyError,
  UNSUPPORTED: UnsupportedError,
  LIMIT_EXCEEDED: LimitExceededError,
  UNAVAILABLE: ServerUnavailableError,
  TIMEOUT: DeadlineExceededError,
  UNAUTHENTICATED: UnauthenticatedError,
  PERMISSION_DENIED: PermissionDeniedError,
  CAMERA_ERROR: CameraError,
  SERVER_RESTARTED: ServerRestartedError,
};

/** Rebuilds a refusal that has crossed a thread or the wire. A newer server may know more reasons than this code. */
export function errorFor(reason: string | undefined, message: string): TriFingerError {
  const known = reason !== undefined && Object.hasOwn(BY_REASON, reason);
  return new (known ? BY_REASON[reason as ErrorReason] : TriFingerError)(message);
}
