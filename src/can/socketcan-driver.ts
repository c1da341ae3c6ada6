import type { RobotConfig } from "../robot/config.js";
import type { Report } from "../robot/status.js";
import { CanDriver } from "./can-driver.js";
import { SocketCanBus } from "./socketcan-bus.js";
import { busNames } from "./wiring.js";

/** The driver on the kernel's interfaces, which are its alone until it is closed. */
export async function openSocketCanDriver(config: RobotConfig, report: Report): Promise<CanDriver> {
  const names = busNames(config);
  const buses = names.map((name) => new SocketCanBus(name));
  try {
    for (const bus of buses) await bus.lock();
  } catch (error) {
    for (const bus of buses) bus.close();
    throw error;
  }
  return new CanDriver(config, (name) => buses[names.indexOf(name)], report);
}
