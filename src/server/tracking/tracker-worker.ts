/** The entry point of the thread that tracks the cube. It answers each job, in order. */
import { workerData } from "node:worker_threads";
import { picturesOf } from "../../camera/picture.js";
import { renderFrame } from "../../camera/renderer.js";
import { TRIFINGER_PRO } from "../../robot/trifinger-pro.js";
import { CubeTracker, centered } from "../../tracking/tracker.js";
import type { Job, Reply, WorkerSetup } from "./tracker-thread.js";

const WARM_UP_FRAMES = 3;

const { setup, port, replies }: WorkerSetup = workerData;
const tracker = new CubeTracker(setup);

function work({ source, jointsRad, fresh }: Job, scene = setup.simulated ?? setup.scene): Omit<Reply, "id"> {
  if (fresh) tracker.forget();
  const drawn = !(source instanceof Uint8Array);
  const images = drawn ? renderFrame(setup.rig, scene, source) : source;
  return { images, ...tracker.track({ pictures: picturesOf(images), jointsRad, drawn }) };
}

// Until the code is compiled, a frame takes over ten times as long.
const jointsRad = TRIFINGER_PRO.initialPositionRad;
const { position, orientation } = centered(setup.scene.objects[0]);
for (let i = 0; i < WARM_UP_FRAMES; i++) {
  work({ source: [...jointsRad, ...position, ...orientation], jointsRad, fresh: true }, setup.scene);
}
tracker.forget();

port.on("message", ({ id, ...job }: Job & { id: number }) => {
  port.postMessage({ id, ...work(job) } satisfies Reply);
  Atomics.add(replies, 0, 1);
  Atomics.notify(replies, 0);
});
port.postMessage({ id: 0 });
