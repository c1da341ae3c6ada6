/** What each action type means. An action is flat, and one with both parts has its positions first, as the keys sort. */
import { positionBox, torqueBox } from "../../envs/common/robot-spaces.js";
import type { Box, Boxes } from "../../envs/common/spaces.js";
import type { ActionType } from "../../envs/task.js";
import type { Action } from "../robot/action.js";
import type { RobotConfig } from "../robot/config.js";

export function actionSpace(type: ActionType, config: RobotConfig): Box | Boxes {
  const boxes = { torque: torqueBox(config), position: positionBox(config) };
  return type === "torque_and_position" ? boxes : boxes[type];
}

/** What a reset applies. */
export function restingAction(type: ActionType, positionRad: readonly number[]): number[] {
  return [
    ...(type === "torque" ? [] : positionRad),
    ...(type === "position" ? [] : positionRad.map(() => 0)),
  ];
}

/** Writes the torques and targets that an action stands for. */
export function toRobotAction(
  type: ActionType,
  action: readonly number[],
  { torque, position }: Action,
): void {
  const torquesAt = action.length - torque.length;
  for (let j = 0; j < torque.length; j++) {
    torque[j] = type === "position" ? 0 : action[torquesAt + j];
    position[j] = type === "torque" ? Number.NaN : action[j];
  }
}
