/** The build of the machine that a configuration describes, worked out from how it says to home. */

import type { RobotConfig } from "../../robot/config.js";
import { DEFAULT_CONFIGS } from "../../robot/default-configs.js";
import { tipPositions } from "../../robot/kinematics.js";
import { JOINTS_PER_FINGER, ROBOT_JOINTS } from "../../robot/observation.js";
import { hasGeometry, modelNameOf, robotFor } from "../../robot/scene.js";
import { LEAST_INDEX_GAP_RAD } from "../homing.js";
import { homesOnEndStops, isUncalibrated, searchDirections } from "../homing-plan.js";
import { JOINT_RAD_PER_MOTOR_REV } from "../wiring.js";

/** An index lies this far from the end stop, or from the power-on pose: half way to the next one. */
const INDEX_GAP_RAD = JOINT_RAD_PER_MOTOR_REV / 2;

/** What the machine is built from. One of no known model borrows the TriFingerPro's parts. */
export const modelOf = (config: RobotConfig): RobotConfig => DEFAULT_CONFIGS[modelNameOf(config) ?? "pro"];

/**
 * The true angle of home, and so of an encoder index. A robot that is not calibrated yet has its model's
 * end stops, and so is the same machine before and after its offsets are put in its file.
 */
export function homeRad(config: RobotConfig): number[] {
  if (!isUncalibrated(config)) return config.hardware.homeOffsetRad.map((offset) => -offset);
  return searchDirections(config).map((side, j) => side * (modelStopRad(j, config) - indexGapRad(config)));
}

/** Each joint's lower and upper stop. Undefined if homing says nothing about them. */
export function endStopsRad(config: RobotConfig): [number, number][] | undefined {
  if (!config.hardware.hasEndstop) return homeRad(config).map(() => [-Infinity, Infinity]);
  if (!homesOnEndStops(config)) return undefined;
  const sides = searchDirections(config);
  return searchStartRad(config).map((near, j) => {
    // The file does not tell where the other stop is, so it leaves at least the model's travel.
    const far = near - 2 * sides[j] * Math.max(Math.abs(near), modelStopRad(j, config));
    return [Math.min(near, far), Math.max(near, far)];
  });
}

/** Whether the model's links could move as the file asks. */
export function fitsLinks(config: RobotConfig): boolean {
  const { jointCount, initialPositionRad } = config;
  if (!hasGeometry(config)) return false;
  const { endstopSearchTorquesNm: ownNm } = modelOf(config).hardware;
  const homesLikeModel = searchDirections(config).every((side, j) => side === Math.sign(ownNm[j]));
  if (homesOnEndStops(config) && !homesLikeModel) return false;
  if (jointCount !== ROBOT_JOINTS) return true;
  const tipsM = new Float64Array(jointCount);
  const robot = robotFor(config);
  tipPositions(robot, initialPositionRad, tipsM);
  return tipsM.every((coordinateM, i) => i % 3 !== 2 || coordinateM >= robot.tipRadiusM);
}

/** A rig that homes with less torque than its model could not lift those links, and its own masses are unknown. */
export function isWeightless(config: RobotConfig): boolean {
  return (
    config.jointCount < JOINTS_PER_FINGER ||
    !fitsLinks(config) ||
    config.hardware.endstopSearchTorquesNm.some(
      (torque, j) => Math.abs(torque) < Math.abs(modelOf(config).hardware.endstopSearchTorquesNm[j]),
    )
  );
}

/** A pose from which homing finds the true zero. */
export function powerOnPoseRad(config: RobotConfig): readonly number[] {
  const { homingMethod, shutdownTrajectory } = config.hardware;
  if (homingMethod === "none") return config.initialPositionRad.map(() => 0);
  if (!homesOnEndStops(config)) return searchStartRad(config);
  const sides = searchDirections(config);
  return (
    shutdownTrajectory.at(-1)?.targetPositionRad ??
    homeRad(config).map((angle, j) => angle - 0.1 * sides[j] * Math.abs(angle))
  );
}

/** Where the search for an index begins, or home itself if there is no such search. */
function searchStartRad(config: RobotConfig): number[] {
  const sides = searchDirections(config);
  return homeRad(config).map((angle, j) => {
    // The model's own stop, if this is the first index from there.
    const gapRad = modelStopRad(j, config) - sides[j] * angle;
    const fits =
      config.hardware.homingMethod === "endstop_index" &&
      Math.abs(gapRad - INDEX_GAP_RAD) < INDEX_GAP_RAD - LEAST_INDEX_GAP_RAD;
    return angle + sides[j] * (fits ? gapRad : indexGapRad(config));
  });
}

function indexGapRad({ hardware }: RobotConfig): number {
  return hardware.homingMethod.endsWith("index") ? INDEX_GAP_RAD : 0;
}

/** A rig of one or two joints has a finger's last ones. */
function modelStopRad(joint: number, config: RobotConfig): number {
  return robotFor(modelOf(config)).endStopsRad[
    (joint + Math.max(0, JOINTS_PER_FINGER - config.jointCount)) % JOINTS_PER_FINGER
  ];
}
