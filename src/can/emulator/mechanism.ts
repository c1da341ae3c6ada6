/** The build of the machine that a configuration describes, worked out from how it says to home. */
import type { RobotConfig } from "../../robot/config.js";
import { JOINTS_PER_FINGER } from "../../robot/observation.js";
import { TRIFINGER_PRO } from "../../robot/trifinger-pro.js";
import { JOINT_RAD_PER_MOTOR_REV } from "../wiring.js";

/** An index lies this far from the end stop, or from the power-on pose: half way to the next one. */
const INDEX_GAP_RAD = JOINT_RAD_PER_MOTOR_REV / 2;

/** The true angle of home, and so of an encoder index. */
export function homeRad({ hardware }: RobotConfig): number[] {
  return hardware.homeOffsetRad.map((offset) => -offset);
}

/** Each joint stops at plus and minus this angle. Undefined if homing says nothing about it. */
export function endStopsRad(config: RobotConfig): number[] | undefined {
  const { hasEndstop, homingMethod } = config.hardware;
  if (!hasEndstop) return homeRad(config).map(() => Infinity);
  if (!homingMethod.startsWith("endstop")) return undefined;
  return (homingMethod === "endstop_index" ? beforeIndexRad(config) : homeRad(config)).map(Math.abs);
}

/** A rig that homes with less torque than the TriFingerPro could not lift its links, and its own masses are unknown. */
export function isWeightless({ jointCount, hardware }: RobotConfig): boolean {
  const needed = TRIFINGER_PRO.hardware.endstopSearchTorquesNm;
  return (
    jointCount < JOINTS_PER_FINGER ||
    hardware.endstopSearchTorquesNm.some((torque, j) => Math.abs(torque) < Math.abs(needed[j]))
  );
}

/** A pose from which homing finds the true zero. */
export function powerOnPoseRad(config: RobotConfig): readonly number[] {
  const { homingMethod, shutdownTrajectory } = config.hardware;
  if (homingMethod === "none") return config.initialPositionRad.map(() => 0);
  if (homingMethod === "current_position") return homeRad(config);
  if (homingMethod === "next_index") return beforeIndexRad(config);
  return shutdownTrajectory.at(-1)?.targetPositionRad ?? homeRad(config).map((angle) => 0.9 * angle);
}

function beforeIndexRad(config: RobotConfig): number[] {
  return homeRad(config).map(
    (angle, j) => angle + Math.sign(config.hardware.endstopSearchTorquesNm[j]) * INDEX_GAP_RAD,
  );
}
