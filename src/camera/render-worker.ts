/** The entry point of the thread that draws frames. It answers each scene with its images, in order. */
import { parentPort, workerData } from "node:worker_threads";
import { renderFrame } from "./renderer.js";
import type { CameraRig } from "./rig.js";

const rig: CameraRig = workerData;

parentPort?.on("message", (scene: number[]) => {
  const images = renderFrame(rig, scene);
  parentPort?.postMessage(images, [images.buffer]);
});
