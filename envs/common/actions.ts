/** What each action type means. An action is flat, and one with both parts has its positions first, as the keys sort. */

import { clamp } from "../../src/compute/real.js";
import { into, plus, type Vector } from "../../src/compute/vector.js";
import { holdingTorques, jointsForTip, ofFinger, poseFingers } from "../../src/robot/chain.js";
import type { RobotConfig } from "../../src/robot/config.js";
import type { RobotModel } from "../../src/robot/models/model.js";
import { ROBOT_JOINTS } from "../../src/robot/observation.js";
import type { ActionType } from "../task.js";
import { positionBox, torqueBox } from "./robot-spaces.js";
import { type Box, type Boxes, box } from "./spaces.js";

interface Meaning {
  /** Only then does the command depend on what the agent saw. */
  readonly isAtFingertips?: true;
  space(config: RobotConfig): Box | Boxes;
  /** The action that a reset applies. */
  resting(robot: RobotModel, startRad: readonly number[]): Vector;
  /** `seenRad` are the joint positions that the agent saw when it chose the action. */
  command(robot: RobotModel, action: Vector, seenRad: Vector): { torque: Vector; position: Vector };
}

/** Per axis. The motors can give about this much throughout the arena. */
const MAX_TIP_FORCE_N = 2;
const MAX_TIP_MOVE_M = 0.02;
const ZEROS = Array<number>(ROBOT_JOINTS).fill(0);
const NO_TARGETS = ZEROS.map(() => Number.NaN);

const tipsAt = (robot: RobotModel, jointsRad: Vector): Vector =>
  poseFingers(robot, jointsRad).flatMap(({ tip }) => tip);

/** Holds the fingers' weight too, which the position controller alone would let sag by some millimetres. */
function reachFor(robot: RobotModel, tipsM: Vector, seenRad: Vector): ReturnType<Meaning["command"]> {
  const position = robot.fingerYawsRad.flatMap((_, f) => jointsForTip(robot, f, ofFinger(tipsM, f)));
  return { torque: holdingTorques(robot, seenRad), position };
}

export const ACTIONS: Readonly<Record<ActionType, Meaning>> = {
  torque: {
    space: torqueBox,
    resting: () => ZEROS,
    command: (_, torque) => ({ torque, position: NO_TARGETS }),
  },
  position: {
    space: positionBox,
    resting: (_, startRad) => startRad,
    command: (_, position) => ({ torque: ZEROS, position }),
  },
  torque_and_position: {
    space: (config) => ({ torque: torqueBox(config), position: positionBox(config) }),
    resting: (_, startRad) => [...startRad, ...ZEROS],
    command: (_, action) => ({ position: action.slice(0, ROBOT_JOINTS), torque: action.slice(ROBOT_JOINTS) }),
  },
  fingertip_force: {
    isAtFingertips: true,
    space: () => box(-MAX_TIP_FORCE_N, MAX_TIP_FORCE_N, [ROBOT_JOINTS]),
    resting: () => ZEROS,
    command(robot, forcesN, seenRad) {
      const pushing = poseFingers(robot, seenRad).flatMap(({ jacobian }, f) =>
        into(jacobian, ofFinger(forcesN, f)),
      );
      return { torque: plus(holdingTorques(robot, seenRad), pushing), position: NO_TARGETS };
    },
  },
  fingertip_position: {
    isAtFingertips: true,
    space: () => box([-0.2, -0.2, 0], 0.2, [ROBOT_JOINTS]),
    resting: tipsAt,
    command: reachFor,
  },
  relative_fingertip_position: {
    isAtFingertips: true,
    space: () => box(-MAX_TIP_MOVE_M, MAX_TIP_MOVE_M, [ROBOT_JOINTS]),
    resting: () => ZEROS,
    command: (robot, movesM, seenRad) => reachFor(robot, plus(tipsAt(robot, seenRad), movesM), seenRad),
  },
};

/** No limit comes near this, and all that is worked out from such an action is finite in float32. */
const HUGE = 1e6;

export const tamed = (action: Vector): Vector => action.map((value) => clamp(value, -HUGE, HUGE));
