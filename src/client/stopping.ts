/** Calls that stop the robot, and so must get through when others have failed. */

import { ServerUnavailableError } from "../common/errors.js";
import { RobotServiceService as Robot } from "../gen/trifinger/v1/robot.js";
import type { CallOptions, Connection } from "./connection.js";

/** A frozen server must not hold up an interrupt for long. */
const DROP_TIMEOUT_MS = 1000;

/** Uses a new connection if this one is closed or broken. */
export async function emergencyStop(
  connection: Connection,
  reason: string,
  options?: CallOptions,
): Promise<void> {
  try {
    await connection.call(Robot.emergencyStop, { reason }, options);
  } catch (error) {
    if (!(error instanceof ServerUnavailableError)) throw error;
    const fresh = connection.again();
    await fresh.call(Robot.emergencyStop, { reason }, options).finally(() => fresh.close());
  }
}

/** Settles as `waiting` does. If its signal aborted it, other than as a time limit, `drop` is tried first. */
export async function droppingOnAbort<Result>(
  waiting: Promise<Result>,
  { signal }: CallOptions = {},
  drop: (options: CallOptions) => Promise<unknown>,
): Promise<Result> {
  try {
    return await waiting;
  } catch (error) {
    const interrupted = signal?.aborted && signal.reason?.name !== "TimeoutError";
    // The caller needs the abort's reason, whatever comes of this.
    if (interrupted) await Promise.allSettled([drop({ signal: AbortSignal.timeout(DROP_TIMEOUT_MS) })]);
    throw error;
  }
}
