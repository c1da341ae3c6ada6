import { TRIFINGER_PRO } from "../../robot/trifinger-pro.js";
import { Catalogue } from "./catalogue.js";
import { EnvironmentHost } from "./environment-host.js";
import { PrivateWorlds } from "./world-factory.js";

/** Simulated worlds with no server around them. */
export async function localEnvironmentHost(taskPaths: readonly string[]): Promise<EnvironmentHost> {
  const source = { config: TRIFINGER_PRO, driver: "sim", taskPaths };
  // There is no log, and all that would be reported also fails a call.
  const worlds = new PrivateWorlds(source, false, undefined, () => {});
  return new EnvironmentHost(await Catalogue.load(TRIFINGER_PRO, taskPaths), worlds);
}
