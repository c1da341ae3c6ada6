import { existsSync } from "node:fs";
import { basename } from "node:path";
import type { Driver } from "../backend/driver.js";
import type { CanDriver } from "../can/can-driver.js";
import { InvalidArgumentError } from "../common/errors.js";
import { importDefault } from "../config/import-default.js";
import { isDefault } from "../robot/default-configs.js";
import { sceneFor } from "../robot/scene.js";
import { createDriver, type Plugin, type PluginContext } from "../sim/plugin.js";

/** Each is loaded on demand, so that a driver's dependencies matter only to its users. */
const BUILT_IN = new Map<string, Plugin>([
  [
    "sim",
    async ({ config, objects, periodS, realtime, physics }) => {
      const { createMujocoSimulator } = await import("../sim/mujoco/mujoco.js");
      const scene = sceneFor(config, objects, "the simulator");
      return createMujocoSimulator({ jointCount: config.jointCount, scene, periodS, realtime, physics });
    },
  ],
  ["fast", async (context) => (await import("../sim/fast/fast-simulator.js")).createFastSimulator(context)],
  ["can", openCanDriver],
  [
    "can-emulated",
    async (context) => (await import("../can/emulator/emulated-driver.js")).createEmulatedDriver(context),
  ],
]);

export async function openCanDriver({ config, report, physics }: PluginContext): Promise<CanDriver> {
  if (physics) throw new InvalidArgumentError("a real robot has physics of its own; leave --physics out");
  if (isDefault(config)) {
    throw new InvalidArgumentError(
      "a real robot needs its own calibration; pass --config with can_ports, home_offset_rad and the rest",
    );
  }
  return (await import("../can/socketcan-driver.js")).openSocketCanDriver(config, report);
}

export const SIMULATORS = ["mujoco", "fast"] as const;
export type SimulatorName = (typeof SIMULATORS)[number];

/** The driver that runs each value of the option `simulator`. */
export const DRIVER_OF: Readonly<Record<SimulatorName, string>> = { mujoco: "sim", fast: "fast" };

export const simulatorOf = (driver: string): SimulatorName | undefined =>
  SIMULATORS.find((simulator) => DRIVER_OF[simulator] === driver);

export const DRIVER_NAMES = [...BUILT_IN.keys()];

/** Opens what `--driver` names: a built-in driver, or the path of a module. */
export async function openDriver(name: string, context: PluginContext): Promise<Driver> {
  const builtIn = BUILT_IN.get(name);
  if (builtIn) return createDriver(name, builtIn, context);
  return createDriver(basename(name), await importPlugin(name), context);
}

async function importPlugin(path: string): Promise<Plugin> {
  if (!existsSync(path)) {
    throw new InvalidArgumentError(
      `--driver ${path} is neither a driver nor a file; use ${DRIVER_NAMES.join(", ")} or the path of a module`,
    );
  }
  const plugin = await importDefault(path);
  if (typeof plugin === "function") return plugin as Plugin;
  throw new InvalidArgumentError(
    `${path} must export, as its default, a function that returns a Simulator or Driver`,
  );
}
