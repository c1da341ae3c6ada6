import { Metadata, type StatusObject, status } from "@grpc/grpc-js";
import { blameAddressLimit } from "../../common/address-space.js";
import { ERROR_TRAILER, type ErrorReason, messageOf, TriFingerError } from "../../common/errors.js";
import { type Refusal, ErrorReason as WireReason } from "../../gen/trifinger/v1/error.js";
import type { Report } from "../../robot/status.js";

const CODES: Record<ErrorReason, status> = {
  INVALID_ARGUMENT: status.INVALID_ARGUMENT,
  TIME_INDEX_EXPIRED: status.OUT_OF_RANGE,
  NO_RUN: status.FAILED_PRECONDITION,
  RUN_ENDED: status.FAILED_PRECONDITION,
  ROBOT_ERROR: status.FAILED_PRECONDITION,
  ROBOT_BUSY: status.ABORTED,
  UNSUPPORTED: status.FAILED_PRECONDITION,
  LIMIT_EXCEEDED: status.RESOURCE_EXHAUSTED,
  UNAVAILABLE: status.UNAVAILABLE,
  TIMEOUT: status.DEADLINE_EXCEEDED,
  UNAUTHENTICATED: status.UNAUTHENTICATED,
  PERMISSION_DENIED: status.PERMISSION_DENIED,
  CAMERA_ERROR: status.FAILED_PRECONDITION,
  SERVER_RESTARTED: status.FAILED_PRECONDITION,
};

/** What a failed call ends with. */
export function toStatus(thrown: unknown, report: Report): StatusObject {
  const error = blameAddressLimit(thrown);
  const reason = reasonOf(error, report);
  const metadata = new Metadata();
  metadata.set(ERROR_TRAILER, `ERROR_REASON_${reason ?? "UNSPECIFIED"}`);
  return { code: reason ? CODES[reason] : status.INTERNAL, details: messageOf(error), metadata };
}

/** What a failed request inside a stream is answered with. */
export function toRefusal(error: unknown, report: Report): Refusal {
  return { reason: WireReason[reasonOf(error, report) ?? "UNSPECIFIED"], message: messageOf(error) };
}

/** An error with no reason is the server's own fault, so it is logged too. */
function reasonOf(error: unknown, report: Report): ErrorReason | undefined {
  if (error instanceof TriFingerError && error.reason) return error.reason;
  report({
    level: "error",
    code: "internal",
    message: `a call failed: ${error instanceof Error ? error.stack : error}`,
  });
  return undefined;
}
