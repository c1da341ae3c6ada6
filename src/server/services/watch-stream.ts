import { Metadata, type ServerWritableStream } from "@grpc/grpc-js";
import type { Client } from "../../backend/client.js";
import type { Frontend } from "../../backend/frontend.js";
import { StepCursor } from "../../backend/step-cursor.js";
import type { WatchStepsRequest, WatchStepsResponse } from "../../gen/trifinger/v1/robot.js";
import type { Step } from "../../gen/trifinger/v1/step.js";
import { stepToWire } from "./wire.js";

const FLUSH_INTERVAL_MS = 20;
/** Bounds the memory that a stalled reader costs. */
const MAX_UNSENT_RESPONSES = 8;

/** Serves one `WatchSteps` call. */
export function watchSteps(
  frontend: Frontend,
  call: ServerWritableStream<WatchStepsRequest, WatchStepsResponse>,
  client: Client,
): void {
  const cursor = new StepCursor(frontend, call.request.every || frontend.link.config.timing.streamingDivider);
  const { turns } = frontend.waiters;
  let awaitsTurn = false;
  const flush = (runDropped = false): void => {
    if (call.writableLength >= MAX_UNSENT_RESPONSES || (awaitsTurn && turns?.isOver)) {
      // Otherwise the steps stay where they are, and the reader gets those still kept when it catches up.
      if (runDropped) cursor.skip();
      return;
    }
    const steps: Step[] = [];
    cursor.advance((record) => steps.push(stepToWire(frontend, record)));
    const missed = cursor.takeMissed();
    if (steps.length > 0 || missed > 0) call.write({ steps, missed });
  };

  const flushInTurn = async (): Promise<void> => {
    if (awaitsTurn) return;
    awaitsTurn = true;
    await turns?.next(client);
    awaitsTurn = false;
    if (!call.cancelled) flush();
  };

  const timer = setInterval(flushInTurn, FLUSH_INTERVAL_MS).unref();
  const unregister = frontend.steps.beforeLoss(flush);
  call.on("cancelled", () => {
    clearInterval(timer);
    unregister();
  });
  // Tells the client that no step from here on will pass unseen.
  call.sendMetadata(new Metadata());
}
