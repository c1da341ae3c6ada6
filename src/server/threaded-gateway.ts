import { once } from "node:events";
import { Worker } from "node:worker_threads";
import type { LinkMemory } from "../backend/link.js";
import type { Diagnostic } from "../robot/status.js";
import type { Gateway, GatewayOptions } from "./gateway.js";

export interface WorkerSetup {
  readonly memory: LinkMemory;
  readonly options: GatewayOptions;
}

export type WorkerCommand =
  | { readonly kind: "report"; readonly diagnostic: Diagnostic }
  | { readonly kind: "serving"; readonly serving: boolean }
  | { readonly kind: "close" };

/** Serves gRPC from a worker thread. `onCrash` is called if that thread dies. */
export async function openThreadedGateway(
  setup: WorkerSetup,
  onCrash: (cause: string) => void,
): Promise<Gateway> {
  const worker = new Worker(new URL("./gateway-worker.js", import.meta.url), { workerData: setup });
  const [address]: string[] = await once(worker, "message");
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

  return {
    address,
    report: (diagnostic) => post({ kind: "report", diagnostic }),
    setServing: (serving) => post({ kind: "serving", serving }),
    close(): Promise<void> {
      closing = true;
      post({ kind: "close" });
      return exited;
    },
  };
}
