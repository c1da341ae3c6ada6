import { type ServiceError, status } from "@grpc/grpc-js";
import * as errors from "../common/errors.js";
import { type Refusal, ErrorReason as WireReason } from "../gen/trifinger/v1/error.js";

/** For failures that gRPC itself reports, which have no trailer. */
const BY_CODE: Partial<Record<status, typeof errors.TriFingerError>> = {
  [status.DEADLINE_EXCEEDED]: errors.DeadlineExceededError,
  [status.RESOURCE_EXHAUSTED]: errors.LimitExceededError,
  [status.UNIMPLEMENTED]: errors.UnsupportedError,
};

export function fromRefusal({ reason, message }: Refusal): errors.TriFingerError {
  return errors.errorFor(WireReason[reason], message);
}

export function fromServiceError(error: ServiceError, address: string): errors.TriFingerError {
  const [trailer] = error.metadata?.get(errors.ERROR_TRAILER) ?? [];
  if (trailer !== undefined)
    return errors.errorFor(String(trailer).replace("ERROR_REASON_", ""), error.details);
  const known = BY_CODE[error.code];
  if (known) return new known(`${address}: ${error.details}`, { cause: error });
  return new errors.ServerUnavailableError(`the connection to ${address} was lost: ${error.details}`, {
    cause: error,
  });
}
