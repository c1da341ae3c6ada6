import { Cameras } from "../camera/cameras.js";
import { DEFAULT_RIG as rig } from "../camera/rig.js";
import { TRIFINGER_PRO as config } from "../robot/trifinger-pro.js";
import { Catalogue } from "./catalogue.js";
import { EnvironmentHost } from "./environment-host.js";
import { PrivateWorlds } from "./world-factory.js";

/** Simulated worlds with no server around them. */
export async function localEnvironmentHost(taskPaths: readonly string[]): Promise<EnvironmentHost> {
  // There is no log, and all that would be reported also fails a call.
  const unheard = (): void => {};
  const source = { config, rig, driver: "sim", taskPaths };
  const worlds = new PrivateWorlds(source, undefined, unheard);
  return new EnvironmentHost(await Catalogue.load(source), worlds, new Cameras(rig, undefined, unheard));
}
