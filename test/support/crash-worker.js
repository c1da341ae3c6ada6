// Preloaded into a server: its gRPC thread crashes when the process gets SIGUSR2.
import { isMainThread } from "node:worker_threads";

const channel = new BroadcastChannel("crash");
if (isMainThread) process.on("SIGUSR2", () => channel.postMessage(""));
else {
  channel.onmessage = () => {
    throw new Error("a bug in a service");
  };
}
channel.unref();
