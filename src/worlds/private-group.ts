import { DRIVER_OF } from "./drivers.js";
import type { EnvSpec } from "./env-spec.js";
import { FastGroup } from "./fast-group.js";
import type { Group } from "./group.js";
import { RobotGroup } from "./robot-group.js";
import type { Table } from "./table.js";

/** Private worlds on this thread, one for each row. They run on the simulator that the options name, or else on `driver`. */
export async function createPrivateGroup(spec: EnvSpec, driver: string, table: Table): Promise<Group> {
  const { simulator } = spec.options;
  if (simulator === "fast") return new FastGroup(spec, table);
  return RobotGroup.ofPrivateWorlds(spec, simulator ? DRIVER_OF[simulator] : driver, table);
}
