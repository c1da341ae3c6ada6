import { type ServiceError, status } from "@grpc/grpc-js";
import { type Refusal, ErrorReason as WireReason } from "../gen/trifinger/v1/error.js";
import * as errors from "../robot/errors.js";

type ErrorClass = new (message: string, options?: ErrorOptions) => errors.TriFingerError;

const BY_REASON: Record<errors.ErrorReason, ErrorClass> = {
  INVALID_ARGUMENT: errors.InvalidArgumentError,
  TIME_INDEX_EXPIRED: errors.TimeIndexExpiredError,
  NO_RUN: errors.NoRunError,
  RUN_ENDED: errors.RunEndedError,
  ROBOT_ERROR: errors.RobotError,
  ROBOT_BUSY: errors.RobotBusyError,
  UNSUPPORTED: errors.UnsupportedError,
  LIMIT_EXCEEDED: errors.LimitExceededError,
  UNAVAILABLE: errors.ServerUnavailableError,
  TIMEOUT: errors.DeadlineExceededError,
};

/** For failures that gRPC itself reports, which have no trailer. */
const BY_CODE: Partial<Record<status, ErrorClass>> = {
  [status.DEADLINE_EXCEEDED]: errors.DeadlineExceededError,
  [status.RESOURCE_EXHAUSTED]: errors.LimitExceededError,
  [status.UNIMPLEMENTED]: errors.UnsupportedError,
};

export function fromRefusal({ reason, message }: Refusal): errors.TriFingerError {
  return new (classOf(WireReason[reason]))(message);
}

export function fromServiceError(error: ServiceError, address: string): errors.TriFingerError {
  const [trailer] = error.metadata?.get(errors.ERROR_TRAILER) ?? [];
  if (trailer !== undefined)
    return new (classOf(String(trailer).replace("ERROR_REASON_", "")))(error.details);
  const known = BY_CODE[error.code];
  if (known) return new known(`${address}: ${error.details}`, { cause: error });
  return new errors.ServerUnavailableError(`the connection to ${address} was lost: ${error.details}`, {
    cause: error,
  });
}

/** A newer server may know reasons that this client does not. */
function classOf(reason: string): ErrorClass {
  return Object.hasOwn(BY_REASON, reason) ? BY_REASON[reason as errors.ErrorReason] : errors.TriFingerError;
}
