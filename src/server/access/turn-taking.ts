import { ServerInterceptingCall, type ServerInterceptor } from "@grpc/grpc-js";
import { turns } from "../../backend/turns.js";
import { RobotError } from "../../common/errors.js";
import type { ServiceContext } from "../services/calls.js";
import { toStatus } from "../services/refusals.js";
import { EMERGENCY_STOP, GREETING } from "./gatekeeper.js";
import type { Encoded } from "./guarded-decoding.js";

const RESET = "/trifinger.v1.RobotService/Reset";
/** A stop or a greeting that is larger than this is work like any other. */
const MAX_URGENT_BYTES = 4096;

/**
 * For a realtime server: every request is read, decoded and handled, and every response encoded, in its client's turn.
 * Only what it takes to stop the robot goes ahead.
 */
export function turnTaking({ connections, frontend, report }: ServiceContext): ServerInterceptor {
  const { stopsAsked, stopReason } = frontend.link.mailbox;
  return ({ path, requestStream }, call) => {
    const client = connections.clientOf(call);
    const stopsBefore = stopsAsked.get();
    let urgent = path === EMERGENCY_STOP || path === GREETING;
    let cancelled = false;
    const inTurn = (work: () => void): void => {
      if (urgent) work();
      else turns.take(client, () => cancelled || work());
    };

    const receive = (request: Encoded, pass: (message: unknown) => void): void => {
      urgent &&= request.byteLength <= MAX_URGENT_BYTES;
      const decoding = request.decode();
      const advance = (): void => {
        const { done, value } = decoding.next();
        if (!done) inTurn(advance);
        // A stream's handler runs at once, and is a piece of work of its own.
        else if (requestStream) inTurn(() => pass(value));
        else pass(value);
      };
      inTurn(advance);
    };
    // Any other handler runs when its request has ended.
    const finish = (pass: () => void): void =>
      inTurn(() => {
        if (path !== RESET || stopsAsked.get() === stopsBefore) return pass();
        // Or it would undo the stop that overtook it.
        const refusal = new RobotError(
          `this request was still waiting when there was an ${stopReason.get()}`,
        );
        call.sendStatus(toStatus(refusal, report));
      });

    return new ServerInterceptingCall(call, {
      start: (listen) =>
        listen({
          // Until this is passed on, gRPC does not read the call, so a burst of calls costs less at once.
          onReceiveMetadata: (metadata, pass) => inTurn(() => pass(metadata)),
          onReceiveMessage: receive,
          onReceiveHalfClose: finish,
          onCancel(): void {
            cancelled = true;
          },
        }),
      sendMessage: (message, pass) => inTurn(() => pass(message)),
    });
  };
}
