import type { handleUnaryCall } from "@grpc/grpc-js";
import type { Frontend } from "../backend/frontend.js";
import type { Client } from "../backend/run-control.js";
import type { Cancellation } from "../backend/waiters.js";
import type { Report } from "../robot/status.js";
import type { Connections } from "./connections.js";
import type { Diagnostics } from "./diagnostics.js";
import { toStatus } from "./refusals.js";

/** What every service is built from. */
export interface ServiceContext {
  readonly frontend: Frontend;
  readonly connections: Connections;
  readonly diagnostics: Diagnostics;
  readonly report: Report;
}

/** The party behind one request. Its signal is made only if the request has to wait, since most never do. */
export class Caller implements Cancellation {
  readonly #findClient: () => Client;
  #controller: AbortController | undefined;
  #cancelled = false;

  constructor(findClient: () => Client) {
    this.#findClient = findClient;
  }

  get client(): Client {
    return this.#findClient();
  }

  get cancelled(): boolean {
    return this.#cancelled;
  }

  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.#cancelled) this.#controller.abort();
    return this.#controller.signal;
  }

  cancel(): void {
    this.#cancelled = true;
    this.#controller?.abort();
  }
}

/** Makes a gRPC handler of a function that returns or throws. */
export function unary<Request, Response>(
  { connections, report }: ServiceContext,
  handle: (request: Request, caller: Caller) => Response | Promise<Response>,
): handleUnaryCall<Request, Response> {
  return async (call, respond) => {
    const caller = new Caller(() => connections.clientOf(call));
    let answered = false;
    // Deadlines and lost connections arrive this way too, and so does the normal end of the call.
    call.on("cancelled", () => answered || caller.cancel());
    try {
      const response = await handle(call.request, caller);
      answered = true;
      respond(null, response);
    } catch (error) {
      answered = true;
      if (!caller.cancelled) respond(toStatus(error, report));
    }
  };
}
