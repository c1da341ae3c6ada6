/** What a configuration says about homing. */
import type { RobotConfig } from "../robot/config.js";

export function homesOnEndStops({ hardware }: RobotConfig): boolean {
  return hardware.homingMethod.startsWith("endstop");
}

/** For each joint, 1 or -1: the way to its end stop, and away from its index. */
export function searchDirections({ hardware }: RobotConfig): number[] {
  return hardware.endstopSearchTorquesNm.map(Math.sign);
}

/** A new robot's file has zeros for offsets, which would put every joint's zero at its end stop. */
export function isUncalibrated(config: RobotConfig): boolean {
  return homesOnEndStops(config) && config.hardware.homeOffsetRad.every((offset) => offset === 0);
}
