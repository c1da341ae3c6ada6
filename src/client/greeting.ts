import { ServerUnavailableError, UnsupportedError } from "../common/errors.js";
import { VERSION } from "../common/version.js";
import { RobotServiceService } from "../gen/trifinger/v1/robot.js";
import type { Connection } from "./connection.js";
import { infoFromWire, type RobotInfo } from "./robot-info.js";

/** A lockstep server answers between its other clients' steps. */
const TIMEOUT_MS = 10_000;

/** The first call on a connection, which finds out who answers. */
export async function greet(connection: Connection): Promise<RobotInfo> {
  const { address } = connection;
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const description = await connection
    .call(RobotServiceService.describeRobot, {}, { signal })
    .catch((error: unknown) => {
      // Silence, or some other gRPC server.
      if (!(error instanceof ServerUnavailableError || error instanceof UnsupportedError || signal.aborted))
        throw error;
      const advice =
        'start one with "trifinger serve", or check the address, and that both sides agree on TLS';
      throw new ServerUnavailableError(`no server answers at ${address}; ${advice}`, { cause: error });
    });
  if (description.serverVersion !== VERSION) {
    process.emitWarning(
      `the server at ${address} is trifinger-rpc ${description.serverVersion}, but this client is ${VERSION}; ` +
        "what only the newer one has will be refused, so install the same release on both",
    );
  }
  return infoFromWire(description);
}
