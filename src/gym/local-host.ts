import { Cameras } from "../camera/cameras.js";
import { DEFAULT_RIG as rig } from "../camera/rig.js";
import { TRIFINGER_PRO as config } from "../robot/trifinger-pro.js";
import { EnvironmentHost } from "../server/services/environment-host.js";
import { Catalogue } from "../worlds/spec/catalogue.js";
import { PrivateWorlds } from "../worlds/world-factory.js";

/** Simulated worlds with no server around them. */
export async function localEnvironmentHost(taskPaths: readonly string[]): Promise<EnvironmentHost> {
  // There is no log, and all that would be reported also fails a call.
  const unheard = (): void => {};
  const source = { config, rig, driver: "sim", taskPaths };
  const worlds = new PrivateWorlds(source, undefined, unheard);
  return new EnvironmentHost(
    await Catalogue.load(source),
    worlds,
    new Cameras(rig, config, undefined, unheard),
  );
}
