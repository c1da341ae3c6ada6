import type { Procedure } from "../../backend/driver.js";
import { createAction } from "../../robot/action.js";
import type { RobotConfig } from "../../robot/config.js";
import type { Simulator } from "../../sim/simulator.js";
import type { Operator } from "../calibration.js";
import { powerOnPoseRad } from "./mechanism.js";

/** Stands in for the hands of `user`, who cannot reach into a simulator. */
export function emulatedOperator(config: RobotConfig, simulator: Simulator, user: Operator): Operator {
  function* place(confirmation: Procedure, positionRad: readonly number[]): Procedure {
    yield* confirmation;
    simulator.reset(positionRad);
    // The boards report the new pose in this cycle.
    yield createAction(config.jointCount);
  }
  return {
    placeAtZero: () => place(user.placeAtZero(), Array(config.jointCount).fill(0)),
    placeForHoming: () => place(user.placeForHoming(), powerOnPoseRad(config)),
  };
}
