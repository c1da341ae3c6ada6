import { UnsupportedError } from "../../common/errors.js";
import type { KinematicsServiceServer } from "../../gen/trifinger/v1/kinematics.js";
import { inverseKinematics } from "../../robot/inverse-kinematics.js";
import { tipJacobians, tipPositions } from "../../robot/kinematics.js";
import type { RobotModel } from "../../robot/models/model.js";
import { fingerCount, JOINTS_PER_FINGER } from "../../robot/observation.js";
import { robotFor } from "../../robot/scene.js";
import { checkVector } from "../../robot/validation.js";
import { type ServiceContext, unary } from "./calls.js";

export function kinematicsService(context: ServiceContext): KinematicsServiceServer {
  const { config } = context.frontend.link;
  const { jointCount, initialPositionRad, limits } = config;
  const coordinates = 3 * fingerCount(jointCount);
  const requireFingers = (): RobotModel => {
    if (coordinates > 0) return robotFor(config, "kinematics");
    throw new UnsupportedError(
      `kinematics needs whole fingers, and this rig has only ${jointCount} of 3 joints`,
    );
  };

  return {
    forwardKinematics: unary(context, ({ jointPositions }) => {
      const robot = requireFingers();
      checkVector("joint_positions", jointPositions, jointCount);
      const tips = new Float64Array(coordinates);
      const jacobians = new Float64Array(coordinates * JOINTS_PER_FINGER);
      tipPositions(robot, jointPositions, tips);
      tipJacobians(robot, jointPositions, jacobians);
      return { tipPositions: [...tips], jacobians: [...jacobians] };
    }),
    inverseKinematics: unary(context, (request) => {
      const robot = requireFingers();
      const guess = request.initialGuess.length > 0 ? request.initialGuess : initialPositionRad;
      checkVector("tip_positions", request.tipPositions, coordinates);
      checkVector("initial_guess", guess, jointCount);
      return inverseKinematics(robot, request.tipPositions, guess, limits);
    }),
  };
}
