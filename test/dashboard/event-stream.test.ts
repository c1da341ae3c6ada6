import { once } from "node:events";
import { createServer, get } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { streamEvents } from "../../src/dashboard/event-stream.js";

test("a stalled reader holds one event and causes no work, and then goes on", async () => {
  const event = { padding: "x".repeat(2 ** 20) };
  const server = createServer().listen(0, "127.0.0.1");
  onTestFinished(() => server.close());
  await once(server, "listening");
  const request = get(`http://127.0.0.1:${server.address().port}`);
  const [, response] = await once(server, "request");
  const heldBytes = [];
  const streaming = streamEvents(response, {}, 1, async () => {
    heldBytes.push(response.writableLength);
    return event;
  });
  const [reader] = await once(request, "response");

  // Until the kernel's buffers are full.
  let asked;
  do {
    asked = heldBytes.length;
    await new Promise((resolve) => setTimeout(resolve, 100));
  } while (heldBytes.length > asked && asked < 100);
  expect(response.writableLength).toBeLessThan(2 ** 20 + 100);

  reader.resume();
  await expect.poll(() => heldBytes.length, { timeout: 20_000 }).toBeGreaterThan(asked + 5);
  // At most the headers.
  expect(Math.max(...heldBytes)).toBeLessThan(1000);
  reader.destroy();
  await streaming;
});
