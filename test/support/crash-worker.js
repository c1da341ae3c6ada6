// Preloaded into a server: its gRPC thread crashes on SIGUSR2, or hangs for a while if TEST_HANG_MS is set.
import { isMainThread } from "node:worker_threads";

const channel = new BroadcastChannel("crash");
if (isMainThread) process.on("SIGUSR2", () => channel.postMessage(""));
else {
  channel.onmessage = () => {
    if (!process.env.TEST_HANG_MS) throw new Error("a bug in a service");
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, Number(process.env.TEST_HANG_MS));
  };
}
channel.unref();
