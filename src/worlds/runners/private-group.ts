import { kernelChoice } from "../../common/kernel-choice.js";
import { KERNEL_CHOICES } from "../../compute/program.js";
import { physicsFrom } from "../../config/physics-file.js";
import { DRIVER_OF, openDriver } from "../../drivers/open-driver.js";
import { pluginContext } from "../../sim/plugin.js";
import type { Group } from "../group.js";
import type { WorldSource } from "../spec/catalogue.js";
import type { EnvSpec } from "../spec/env-spec.js";
import type { Table } from "../table.js";
import { FastGroup } from "./fast-group.js";
import { RobotGroup } from "./robot-group.js";

/** Private worlds on this thread, one for each row. They run on the simulator that the options name, or else on the server's driver. */
export async function createPrivateGroup(
  spec: EnvSpec,
  { config, driver, physics, boardNoise }: WorldSource,
  table: Table,
): Promise<Group> {
  const { simulator } = spec.options;
  if (simulator === "fast") {
    const group = new FastGroup(spec, table);
    await Promise.all(group.programs.map((program) => program.goNative(kernelChoice(KERNEL_CHOICES))));
    return group;
  }
  const context = {
    ...pluginContext(spec.config, spec.scene.objects, () => {}),
    // The file is for the server's own model of robot.
    physics: physics && spec.config === config ? physicsFrom(physics) : undefined,
    boardNoise,
  };
  return RobotGroup.ofPrivateWorlds(
    spec,
    () => openDriver(simulator ? DRIVER_OF[simulator] : driver, context),
    table,
  );
}
