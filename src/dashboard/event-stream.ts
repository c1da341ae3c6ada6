import type { ServerResponse } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import type { Message } from "./messages.js";

/** A reader that takes nothing for this long loses its place to another. */
const MAX_STALL_MS = 30_000;

/**
 * Sends server-sent events until the reader leaves. `next` is asked only when the last event has gone out, so a
 * stalled reader costs one event of memory, and no work.
 */
export async function streamEvents(
  response: ServerResponse,
  first: Message,
  intervalMs: number,
  next: () => Promise<Message | undefined>,
): Promise<void> {
  const write = (message: Message): unknown => response.write(`data: ${JSON.stringify(message)}\n\n`);
  response.setHeader("Content-Type", "text/event-stream");
  write(first);
  let stalledMs = 0;
  while (!response.destroyed) {
    stalledMs = response.writableNeedDrain ? stalledMs + intervalMs : 0;
    if (stalledMs >= MAX_STALL_MS) response.destroy();
    const message = stalledMs === 0 && (await next());
    if (message) write(message);
    await sleep(intervalMs, undefined, { ref: false });
  }
}
