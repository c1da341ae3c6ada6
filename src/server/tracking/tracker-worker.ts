/** The entry point of the thread that tracks the cube. It answers each job, in order. */
import { workerData } from "node:worker_threads";
import { picturesOf } from "../../camera/picture.js";
import { renderFrame } from "../../camera/renderer.js";
import { CUBE_WIDTH_M } from "../../robot/geometry.js";
import { TRIFINGER_PRO } from "../../robot/trifinger-pro.js";
import { CubeTracker } from "../../tracking/tracker.js";
import type { Job, Reply, WorkerSetup } from "./tracker-thread.js";

const WARM_UP_FRAMES = 3;

const { setup, port, replies }: WorkerSetup = workerData;
const tracker = new CubeTracker(setup);

function work({ source, jointsRad, fresh }: Job): Omit<Reply, "id"> {
  if (fresh) tracker.forget();
  const drawn = !(source instanceof Uint8Array);
  const images = drawn ? renderFrame(setup.rig, source) : source;
  return { images, ...tracker.track({ pictures: picturesOf(images), jointsRad, drawn }) };
}

// Until the code is compiled, a frame takes over ten times as long.
const jointsRad = TRIFINGER_PRO.initialPositionRad;
for (let i = 0; i < WARM_UP_FRAMES; i++) {
  work({ source: [...jointsRad, 0, 0, CUBE_WIDTH_M / 2, 0, 0, 0, 1], jointsRad, fresh: true });
}
tracker.forget();

port.on("message", ({ id, ...job }: Job & { id: number }) => {
  port.postMessage({ id, ...work(job) } satisfies Reply);
  Atomics.add(replies, 0, 1);
  Atomics.notify(replies, 0);
});
port.postMessage({ id: 0 });
