import type { Procedure } from "../../backend/driver.js";
import { createAction } from "../../robot/action.js";
import type { Operator } from "../calibration.js";
import type { EmulatedRobot, HeldPose } from "./emulated-robot.js";

/** Stands in for the hands of `user`, who cannot reach into a simulator. */
export function emulatedOperator(robot: EmulatedRobot, user: Operator): Operator {
  function* place(confirmation: Procedure, pose: HeldPose): Procedure {
    yield* confirmation;
    robot.hold(pose);
    // The boards report the new pose in this cycle.
    yield createAction(robot.motors.length);
  }
  return {
    freeJoints: () => user.freeJoints(),
    placeAtZero: () => place(user.placeAtZero(), "zero"),
    placeForHoming: () => place(user.placeForHoming(), "rest"),
  };
}
