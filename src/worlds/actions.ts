/** What each action type means. An action is flat, and one with both parts has its positions first, as the keys sort. */

import { positionBox, torqueBox } from "../../envs/common/robot-spaces.js";
import { type Box, type Boxes, box } from "../../envs/common/spaces.js";
import type { ActionType } from "../../envs/task.js";
import type { Action } from "../robot/action.js";
import type { RobotConfig } from "../robot/config.js";
import { tipJacobians } from "../robot/kinematics.js";
import { PRO } from "../robot/models/pro.js";
import { JOINTS_PER_FINGER } from "../robot/observation.js";
import { clamp } from "../robot/safety.js";
import { SCENE_JOINTS } from "../robot/scene.js";
import { gravityTorques } from "../sim/gravity.js";

/** Per axis. The motors can give about this much throughout the arena. */
const MAX_TIP_FORCE_N = 2;

export function actionSpace(type: ActionType, config: RobotConfig): Box | Boxes {
  if (type === "fingertip_force") return box(-MAX_TIP_FORCE_N, MAX_TIP_FORCE_N, [config.jointCount]);
  const boxes = { torque: torqueBox(config), position: positionBox(config) };
  return type === "torque_and_position" ? boxes : boxes[type];
}

/** What a reset applies. */
export function restingAction(type: ActionType, positionRad: readonly number[]): number[] {
  if (type === "fingertip_force") return positionRad.map(() => 0);
  return [
    ...(type === "torque" ? [] : positionRad),
    ...(type === "position" ? [] : positionRad.map(() => 0)),
  ];
}

/** Writes the torques and targets that an action stands for. Forces need the joint positions that they were chosen at. */
export function toRobotAction(
  type: ActionType,
  { action, chosenAtRad }: { readonly action: readonly number[]; readonly chosenAtRad?: readonly number[] },
  { torque, position }: Action,
): void {
  const torquesAt = action.length - torque.length;
  for (let j = 0; j < torque.length; j++) {
    torque[j] = type === "position" ? 0 : action[torquesAt + j];
    position[j] = type === "torque" || type === "fingertip_force" ? Number.NaN : action[j];
  }
  if (chosenAtRad) toTorques(action, chosenAtRad, torque);
}

const jacobians = new Float64Array(JOINTS_PER_FINGER * SCENE_JOINTS);
/** No motor comes near this, and any sum of such forces is finite. */
const HUGE_N = 1e6;

/** Jᵀ·force + gravity. */
function toTorques(forcesN: readonly number[], jointsRad: readonly number[], out: Float64Array): void {
  gravityTorques(PRO, jointsRad, out);
  tipJacobians(PRO, jointsRad, jacobians);
  for (let row = 0; row < forcesN.length; row++) {
    const forceN = clamp(forcesN[row], -HUGE_N, HUGE_N);
    for (let j = 0; j < JOINTS_PER_FINGER; j++) out[row - (row % 3) + j] += jacobians[3 * row + j] * forceN;
  }
}
