import {
  type DescribeRobotResponse,
  type GetRobotStateResponse,
  RobotPhase,
  LoopMode as WireMode,
} from "../gen/trifinger/v1/robot.js";
import type { LoopMode, Phase } from "../robot/status.js";
import { type Observation, required, Status } from "./step.js";

/** What never changes about a robot. */
export interface RobotInfo extends Readonly<Omit<DescribeRobotResponse, "mode">> {
  readonly mode: LoopMode;
  readonly jointCount: number;
}

/** What a robot is doing now. */
export interface RobotState
  extends Readonly<Omit<GetRobotStateResponse, "phase" | "status" | "observation">> {
  readonly phase: Lowercase<keyof typeof Phase>;
  readonly status: Status;
  readonly observation: Observation;
}

export function infoFromWire(description: DescribeRobotResponse): RobotInfo {
  const mode = description.mode === WireMode.LOCKSTEP ? "lockstep" : "realtime";
  return { ...description, mode, jointCount: description.jointNames.length };
}

export function stateFromWire(state: GetRobotStateResponse): RobotState {
  return {
    ...state,
    phase: RobotPhase[state.phase].toLowerCase() as RobotState["phase"],
    status: new Status(required(state.status)),
    observation: required(state.observation),
  };
}
