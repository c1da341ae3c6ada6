/** The entry point of a thread that holds groups of private worlds. */
import { parentPort, workerData } from "node:worker_threads";
import { messageOf, TriFingerError } from "../robot/errors.js";
import { Catalogue } from "./catalogue.js";
import type { WorkerReply, WorkerRequest, WorldSource } from "./worker-pool.js";
import { type Group, WorldGroup } from "./world-group.js";

const { config, rig, driver, taskPaths }: WorldSource = workerData;
const catalogue = await Catalogue.load(config, rig, taskPaths);
const groups = new Map<number, Group>();

async function serve(request: WorkerRequest): Promise<unknown> {
  if (request.method === "create") {
    const spec = catalogue.spec(request.id, request.optionsJson);
    groups.set(request.group, await WorldGroup.ofPrivateWorlds(spec, driver, request.count));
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
