import type { handleUnaryCall } from "@grpc/grpc-js";
import { Cancellation } from "../../backend/cancellation.js";
import type { Frontend } from "../../backend/frontend.js";
import type { Client } from "../../backend/run-control.js";
import type { Cameras } from "../../camera/cameras.js";
import type { RecordingStatus } from "../../gen/trifinger/v1/robot.js";
import type { Report } from "../../robot/status.js";
import type { Access } from "../access/access.js";
import type { Connections } from "../access/connections.js";
import { checkDecoded } from "../access/guarded-decoding.js";
import type { Diagnostics } from "../diagnostics.js";
import { toStatus } from "./refusals.js";

/** What every service is built from. */
export interface ServiceContext {
  readonly frontend: Frontend;
  readonly access: Access;
  readonly cameras: Cameras;
  readonly connections: Connections;
  readonly diagnostics: Diagnostics;
  readonly report: Report;
  /** Undefined unless the server records. */
  recordingStatus(): RecordingStatus | undefined;
}

/** The party behind one request. */
export class Caller extends Cancellation {
  readonly #findClient: () => Client;

  constructor(findClient: () => Client) {
    super();
    this.#findClient = findClient;
  }

  get client(): Client {
    return this.#findClient();
  }
}

/** Makes a gRPC handler of a function that returns or throws. */
export function unary<Request, Response>(
  { connections, report }: ServiceContext,
  handle: (request: Request, caller: Caller) => Response | Promise<Response>,
): handleUnaryCall<Request, Response> {
  return async (call, respond) => {
    const caller = new Caller(() => connections.clientOf(call));
    // Deadlines and lost connections arrive this way too, and so does the normal end of the call.
    call.on("cancelled", () => caller.cancel());
    try {
      checkDecoded(call.request);
      respond(null, await handle(call.request, caller));
    } catch (error) {
      if (!caller.cancelled) respond(toStatus(error, report));
    }
  };
}
