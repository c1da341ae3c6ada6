import type { HomingMethod, RobotConfig } from "../robot/config.js";
import type { RobotKeys } from "./config-schema.js";
import { type Input, refuse } from "./schema.js";
import type { KeyPath } from "./user-file.js";

/** Motor boards by joint count: two for each finger, or one for a test rig. */
const BOARD_COUNTS: Readonly<Record<number, number>> = { 1: 1, 2: 1, 3: 2, 9: 6 };
const ENDSTOP_METHODS: readonly HomingMethod[] = ["endstop", "endstop_release", "endstop_index"];
const SEARCH_TORQUES = ["calibration", "endstop_search_torques_Nm"];

/** The length that most per-joint lists have, so that the odd one out gets the blame. */
export function countJoints(keys: RobotKeys, file: Input): number {
  const lists = perJointLists(keys);
  const votes = (length: number): number => lists.filter(([, list]) => list.length === length).length;
  const [jointCount] = [...new Set(lists.map(([, list]) => list.length))].sort((a, b) => votes(b) - votes(a));
  for (const [path, { length }] of lists) {
    if (length === jointCount && !(jointCount in BOARD_COUNTS)) {
      refuse(file, path, `is a list of ${length}; it needs a value for each of 1, 2, 3 or 9 joints`);
    }
  }
  for (const [path, { length }] of lists) {
    if (length !== jointCount) {
      refuse(
        file,
        path,
        `is a list of ${length}; it needs ${jointCount}, one for each joint, like the others`,
      );
    }
  }
  return jointCount;
}

function perJointLists(keys: RobotKeys): [KeyPath, readonly number[]][] {
  const lists: [KeyPath, readonly number[] | undefined][] = [
    [["initial_position_rad"], keys.initial_position_rad],
    [["home_offset_rad"], keys.home_offset_rad],
    [SEARCH_TORQUES, keys.calibration.endstop_search_torques_Nm],
    [["safety_kd"], keys.safety_kd],
    [["position_control_gains", "kp"], keys.position_control_gains.kp],
    [["position_control_gains", "kd"], keys.position_control_gains.kd],
    [["hard_position_limits_lower"], keys.hard_position_limits_lower],
    [["hard_position_limits_upper"], keys.hard_position_limits_upper],
    [["soft_position_limits_lower"], keys.soft_position_limits_lower],
    [["soft_position_limits_upper"], keys.soft_position_limits_upper],
  ];
  for (const [i, move] of (keys.shutdown_trajectory ?? []).entries()) {
    lists.push([["shutdown_trajectory", i, "target_position_rad"], move.target_position_rad]);
  }
  return lists.filter((entry): entry is [KeyPath, readonly number[]] => entry[1] !== undefined);
}

/** Refuses values that are each sound but contradict one another. */
export function checkConsistency(config: RobotConfig, file: Input): void {
  const { limits } = config;
  checkPorts(config, file);
  checkHoming(config, file);
  checkLimits(config, "hard", limits.hardLowerRad, limits.hardUpperRad, file);
  checkLimits(config, "soft", limits.softLowerRad, limits.softUpperRad, file);
}

function checkPorts({ jointCount, hardware: { canPorts } }: RobotConfig, file: Input): void {
  const boards = BOARD_COUNTS[jointCount];
  if (canPorts.length !== boards) {
    const need = `a robot of ${jointCount} joint(s) needs ${boards}, one for each motor board`;
    refuse(file, ["can_ports"], `is a list of ${canPorts.length}; ${need}`);
  }
  for (const [i, port] of canPorts.entries()) {
    if (canPorts.indexOf(port) < i) {
      refuse(file, ["can_ports", i], `repeats ${port}; each motor board needs an interface of its own`);
    }
  }
}

function checkHoming({ hardware }: RobotConfig, file: Input): void {
  const method = hardware.homingMethod;
  const pushes = ENDSTOP_METHODS.includes(method);
  if (pushes && !hardware.hasEndstop) {
    const fix = "use next_index, current_position or none, or set has_endstop to true";
    refuse(file, ["homing_method"], `is ${method}, but has_endstop is false; ${fix}`);
  }
  const joint = hardware.endstopSearchTorquesNm.indexOf(0);
  if (joint >= 0 && (pushes || method === "next_index")) {
    const fix = "give a torque whose sign points to the end stop, or away from the index";
    refuse(file, [...SEARCH_TORQUES, joint], `is 0, which gives ${method} homing no direction; ${fix}`);
  }
}

function checkLimits(
  config: RobotConfig,
  kind: "hard" | "soft",
  lowerRad: readonly number[],
  upperRad: readonly number[],
  file: Input,
): void {
  const key = `${kind}_position_limits`;
  for (const [j, initial] of config.initialPositionRad.entries()) {
    if (lowerRad[j] >= upperRad[j]) {
      const fix = `it must be below ${key}_upper[${j}], which is ${upperRad[j]}`;
      refuse(file, [`${key}_lower`, j], `is ${lowerRad[j]}; ${fix}`);
    }
    if (initial < lowerRad[j] || initial > upperRad[j]) {
      const fix = `it must be within the ${kind} limits, ${lowerRad[j]} to ${upperRad[j]}`;
      refuse(file, ["initial_position_rad", j], `is ${initial}; ${fix}`);
    }
  }
}
