/** The entry point of a thread that holds groups of private worlds. */
import { parentPort, workerData } from "node:worker_threads";
import { messageOf, TriFingerError } from "../../common/errors.js";
import type { Group } from "../group.js";
import { createPrivateGroup } from "../runners/private-group.js";
import { Catalogue, type WorldSource } from "../spec/catalogue.js";
import type { WorkerReply, WorkerRequest } from "./worker-pool.js";

const source: WorldSource = workerData;
const catalogue = await Catalogue.load(source);
const groups = new Map<number, Group>();

async function serve(request: WorkerRequest): Promise<unknown> {
  if (request.method === "create") {
    const spec = catalogue.spec(request.id, request.optionsJson);
    groups.set(request.group, await createPrivateGroup(spec, source, request.table));
    return undefined;
  }
  const group = groups.get(request.group);
  if (!group) throw new Error(`there is no group ${request.group}`);
  if (request.method === "close") groups.delete(request.group);
  return Reflect.apply(group[request.method], group, request.args);
}

parentPort?.on("message", async ([call, request]: [number, WorkerRequest]) => {
  const reply: WorkerReply = await serve(request).then(
    (result) => ({ call, result }),
    (error) => ({
      call,
      failure: {
        message: messageOf(error),
        reason: error instanceof TriFingerError ? error.reason : undefined,
      },
    }),
  );
  parentPort?.postMessage(reply);
});
