import { once } from "node:events";
import { Worker } from "node:worker_threads";
import type { LinkMemory } from "../backend/link.js";
import { sharedWords } from "../backend/shared-memory.js";
import type { Diagnostic } from "../robot/status.js";
import { type Endpoints, type Gateway, type GatewayOptions, RECORDING_CLOSE_MS } from "./gateway.js";

export interface WorkerSetup {
  readonly memory: LinkMemory;
  readonly options: GatewayOptions;
  /** The worker counts this up while its event loop turns. */
  readonly heartbeat: Int32Array;
}

export type WorkerCommand =
  | { readonly kind: "report"; readonly diagnostic: Diagnostic }
  | { readonly kind: "serving"; readonly serving: boolean }
  | { readonly kind: "close" };

export const HEARTBEAT_MS = 100;
const STALL_MS = 2000;
const CLOSE_TIMEOUT_MS = 2000;
/** A collection copies all that is young and alive while a stop waits. With Node's 48 MB, that takes up to 20 ms. */
const YOUNG_GENERATION_MB = 6;

export interface GatewayFailures {
  /** The thread has died. */
  onCrash(cause: string): void;
  /** It has done nothing for a while, so neither a lost controller nor an emergency stop would be noticed. */
  onStall(cause: string): void;
}

/** Serves gRPC from a worker thread. */
export async function openThreadedGateway(
  memory: LinkMemory,
  options: GatewayOptions,
  { onCrash, onStall }: GatewayFailures,
): Promise<Gateway> {
  const heartbeat = sharedWords(1);
  const workerData: WorkerSetup = { memory, options, heartbeat };
  const worker = new Worker(new URL("./gateway-worker.js", import.meta.url), {
    workerData,
    resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
  });
  const [endpoints]: Endpoints[] = await once(worker, "message");
  const post = (command: WorkerCommand): void => worker.postMessage(command);

  let closing = false;
  let cause: string | undefined;
  worker.on("error", (error) => {
    cause = error.stack ?? error.message;
  });
  const exited = new Promise<void>((resolve) => {
    worker.on("exit", (code) => {
      if (!closing) onCrash(cause ?? `it exited with code ${code}`);
      resolve();
    });
  });

  // Counted in our own ticks, so that a pause of the whole process is not blamed on the worker.
  let stillMs = 0;
  const watchdog = setInterval(() => {
    stillMs = Atomics.exchange(heartbeat, 0, 0) > 0 ? 0 : stillMs + HEARTBEAT_MS;
    if (stillMs === STALL_MS) onStall(`it has not answered for ${STALL_MS / 1000} s`);
  }, HEARTBEAT_MS);

  return {
    endpoints,
    report: (diagnostic) => post({ kind: "report", diagnostic }),
    setServing: (serving) => post({ kind: "serving", serving }),
    async close(): Promise<string | undefined> {
      closing = true;
      clearInterval(watchdog);
      // Stands unless the thread lives to say otherwise.
      let recordingFault = options.record && `${options.record.path} may be truncated: it was not closed`;
      worker.once("message", (fault: string | undefined) => {
        recordingFault = fault;
      });
      post({ kind: "close" });
      const timeoutMs = CLOSE_TIMEOUT_MS + (options.record ? RECORDING_CLOSE_MS : 0);
      const deadline = setTimeout(() => worker.terminate(), timeoutMs);
      await exited;
      clearTimeout(deadline);
      return recordingFault;
    },
  };
}
