/** The entry point of the thread that draws frames. It answers each order with its pixels, in order. */
import { parentPort } from "node:worker_threads";
import { drawFreely } from "./traced/free-camera.js";
import { drawFrame } from "./variation.js";

export type RenderOrder =
  { readonly frame: Parameters<typeof drawFrame> } | { readonly free: Parameters<typeof drawFreely> };

async function answer(order: RenderOrder): Promise<void> {
  const pixels = "frame" in order ? drawFrame(...order.frame) : await drawFreely(...order.free);
  parentPort?.postMessage(pixels, [pixels.buffer]);
}

let answered = Promise.resolve();
parentPort?.on("message", (order: RenderOrder) => {
  answered = answered.then(() => answer(order));
});
