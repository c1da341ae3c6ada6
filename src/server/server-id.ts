import { randomUUID } from "node:crypto";
import type { Metadata } from "@grpc/grpc-js";
import { ServerRestartedError } from "../common/errors.js";
import { SERVER_HEADER } from "../common/headers.js";

/** Tells this server from one that had its address before. */
export const SERVER_ID = randomUUID();

/** The calls that use a number which each server process gives out anew: a run's, a frame's or a handle. */
const USES_A_NUMBER =
  /^\/trifinger\.v1\.(EnvironmentService\/|\w+\/(AppendActions|GetSteps?|Control|Pulse|GetMotionState|GetImages)$)/;

/** Throws if a call would take this server's run or environment for that of an earlier one. */
export function requireThisServer(path: string, metadata: Metadata): void {
  const [expected = SERVER_ID] = metadata.get(SERVER_HEADER);
  if (expected === SERVER_ID || !USES_A_NUMBER.test(path)) return;
  throw new ServerRestartedError(
    path.includes("EnvironmentService")
      ? "the server has restarted, and this environment's worlds are gone; make a new environment"
      : "the server has restarted, and this client's run is gone; end_run or reset lets you start anew",
  );
}
