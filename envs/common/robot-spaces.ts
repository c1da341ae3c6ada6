/** The boxes and terms that tasks share. */
import { outOf } from "../../src/compute/vector.js";
import { ofFinger, poseFingers } from "../../src/robot/chain.js";
import type { RobotConfig } from "../../src/robot/config.js";
import { robotFor } from "../../src/robot/scene.js";
import type { Term, Terms } from "../task.js";
import { type Box, type Boxes, box, under } from "./spaces.js";

/** The published benchmarks' bound lies this far beyond the torque limit. */
const TORQUE_MARGIN_NM = 0.001;

/** Of an object: in m/s, then in rad/s. */
const MOST_SPEEDS = [5, 5, 5, 30, 30, 30];

export const OBJECT_POSITION = box([-0.3, -0.3, 0], 0.3, [3]);
export const OBJECT_ORIENTATION = box(-1, 1, [4]);
export const OBJECT_POSE: Boxes = { position: OBJECT_POSITION, orientation: OBJECT_ORIENTATION };
export const TIP_POSITIONS = box([-0.6, -0.6, 0], 0.6, [3, 3]);

export const term = (space: Box, of: Term["of"]): Term => ({ ...space, of });

export function torqueBox({ jointCount, limits }: RobotConfig): Box {
  const boundNm = limits.maxTorqueNm + TORQUE_MARGIN_NM;
  return box(-boundNm, boundNm, [jointCount]);
}

export function positionBox({ jointCount, limits }: RobotConfig): Box {
  return box(limits.softLowerRad, limits.softUpperRad, [jointCount]);
}

export const jointTerms = (config: RobotConfig): Terms =>
  under("robot_observation", {
    position: term(positionBox(config), (seen) => seen.position),
    velocity: term(box(-10, 10, [config.jointCount]), (seen) => seen.velocity),
    torque: term(torqueBox(config), (seen) => seen.torque),
  });

export function fingertipTerms(config: RobotConfig): Terms {
  const robot = robotFor(config);
  return under("robot_observation", {
    fingertip_force: term(box(0, 1, [3]), (seen) => seen.tipForce),
    fingertip_position: term(TIP_POSITIONS, (seen) =>
      poseFingers(robot, seen.position).flatMap(({ tip }) => tip),
    ),
    fingertip_velocity: term(box(-5, 5, [3, 3]), ({ position, velocity }) =>
      poseFingers(robot, position).flatMap(({ jacobian }, f) => outOf(jacobian, ofFinger(velocity, f))),
    ),
  });
}

/** Of a task with one object. */
export const OBJECT_TERMS: Terms = under("object_observation", {
  position: term(OBJECT_POSITION, ({ objects }) => objects[0].position),
  orientation: term(OBJECT_ORIENTATION, ({ objects }) => objects[0].orientation),
});

/** All that a robot measures. */
export const measuredTerms = (config: RobotConfig, objects: number): Terms => ({
  ...jointTerms(config),
  ...fingertipTerms(config),
  ...objectListTerms(objects),
});

/** Of a task with any number of objects: a row for each. */
export function objectListTerms(count: number): Terms {
  if (count === 0) return {};
  return under("object_observation", {
    confidence: term(box(0, 1, [1]), (seen) => [seen.confidence]),
    delay: term(box(0, 0.3, [1]), (seen) => [seen.delayS]),
    orientations: term({ ...OBJECT_ORIENTATION, shape: [count, 4] }, ({ objects }) =>
      objects.flatMap(({ orientation }) => orientation),
    ),
    positions: term({ ...OBJECT_POSITION, shape: [count, 3] }, ({ objects }) =>
      objects.flatMap(({ position }) => position),
    ),
    velocities: term(
      box(
        MOST_SPEEDS.map((most) => -most),
        MOST_SPEEDS,
        [count, 6],
      ),
      (seen) => seen.objectVelocities,
    ),
  });
}
