/** The entry point of the thread that draws frames. It answers each order with its images, in order. */
import { parentPort } from "node:worker_threads";
import { drawFrame } from "./variation.js";

parentPort?.on("message", (order: Parameters<typeof drawFrame>) => {
  const images = drawFrame(...order);
  parentPort?.postMessage(images, [images.buffer]);
});
