/** The entry point of the thread that draws frames. It answers each scene with its images, in order. */
import { parentPort, workerData } from "node:worker_threads";
import type { CameraRig } from "./rig.js";
import { drawFrame } from "./variation.js";

const rig: CameraRig = workerData;

parentPort?.on("message", ([scene, seed]: [number[], number | undefined]) => {
  const images = drawFrame(rig, scene, seed);
  parentPort?.postMessage(images, [images.buffer]);
});
