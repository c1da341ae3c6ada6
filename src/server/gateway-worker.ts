/** The entry point of the thread that serves gRPC while the realtime loop has the main thread. */
import { parentPort, workerData } from "node:worker_threads";
import { Link } from "../backend/link.js";
import { realtimeEngine } from "../backend/realtime.js";
import { openGrpcGateway } from "./grpc-gateway.js";
import { HEARTBEAT_MS, type WorkerCommand, type WorkerSetup } from "./threaded-gateway.js";

const { memory, options, heartbeat }: WorkerSetup = workerData;
const link = new Link(memory);
const gateway = await openGrpcGateway(link, realtimeEngine(link), options);
setInterval(() => Atomics.add(heartbeat, 0, 1), HEARTBEAT_MS);

parentPort?.on("message", async (command: WorkerCommand) => {
  if (command.kind === "report") gateway.report(command.diagnostic);
  else if (command.kind === "serving") gateway.setServing(command.serving);
  else {
    parentPort?.postMessage(await gateway.close());
    process.exit(0);
  }
});
parentPort?.postMessage(gateway.endpoints);
