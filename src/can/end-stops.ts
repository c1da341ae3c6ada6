import type { EndStopTest, Procedure } from "../backend/driver.js";
import { type Action, createAction } from "../robot/action.js";
import type { RobotConfig } from "../robot/config.js";
import { describeJoint } from "../robot/joints.js";
import { JOINTS_PER_FINGER } from "../robot/observation.js";
import { clamp } from "../robot/safety.js";
import { Headway } from "./headway.js";
import { searchDirections } from "./homing-plan.js";
import type { Joint } from "./joint.js";
import { minimumJerk, WEAK_MOTOR_ADVICE } from "./moves.js";

/** After `patient` steps, the push goes on only for joints that still advance. */
const PUSH_STEPS = { least: 1000, patient: 10_000 };
const WINDOW_STEPS = 100;
const STOPPED_RAD_S = 0.01;
/** No joint with end stops turns this far. */
const MOST_TRAVEL_RAD = 4 * Math.PI;

const BACK_OFF = { rad: 0.3, steps: 250 };
/** More than a belt should give as the load on it shifts, and less than an error that matters. */
const OVERRUN_RAD = 0.015;

const RELEASE_STEPS = 1000;
/** The real robots' belts give up to 0.02 rad under the search torques. The rest is for a soft stop. */
const SPRING_BACK_RAD = 0.05;

const SLIP_TEST_STEPS = 500;
/** A joint that gets this far beyond its stop is slipping, and is spared the rest of the push. */
const SLIPPED_RAD = 0.1;

/**
 * Pushes with the search torques until every joint stands still. Speed is taken from the mean angles of two windows,
 * because the noise in the boards' own velocities may be more than `STOPPED_RAD_S`.
 */
export function* pushToEndStops(
  joints: readonly Joint[],
  config: RobotConfig,
  leastSteps = PUSH_STEPS.least,
): Procedure {
  const push = createAction(joints.length);
  push.torque.set(config.hardware.endstopSearchTorquesNm);
  const sides = searchDirections(config);
  const startRad = joints.map((joint) => joint.angleRad);
  const headway = new Headway();
  const stoppedRad = (STOPPED_RAD_S * WINDOW_STEPS * config.timing.periodUs) / 1e6;
  const meanRad = new Float64Array(joints.length).fill(Infinity);
  const previousRad = new Float64Array(joints.length);

  for (let steps = WINDOW_STEPS; ; steps += WINDOW_STEPS) {
    previousRad.set(meanRad);
    meanRad.fill(0);
    let advancing = true;
    for (let step = 0; step < WINDOW_STEPS; step++) {
      yield push;
      let travelRad = 0;
      for (let j = 0; j < joints.length; j++) {
        meanRad[j] += joints[j].angleRad / WINDOW_STEPS;
        travelRad += sides[j] * (joints[j].angleRad - startRad[j]);
      }
      advancing = !headway.hasStopped(-travelRad);
    }
    const moving = meanRad.findIndex((rad, j) => Math.abs(rad - previousRad[j]) >= stoppedRad);
    if (moving < 0 && steps >= leastSteps) return;
    const spinning = joints.findIndex((joint, j) => Math.abs(joint.angleRad - startRad[j]) > MOST_TRAVEL_RAD);
    if (spinning >= 0 || (steps >= PUSH_STEPS.patient && !advancing)) {
      throw new Error(
        `${describeJoint(spinning >= 0 ? spinning : moving, joints.length)} found no end stop in ${steps} steps; ` +
          "check its belt and has_endstop, and start from the rest pose",
      );
    }
  }
}

/**
 * Makes sure that what stopped each joint is its own end stop, and leaves the joints pushed against them.
 *
 * An end stop stays where it is when the finger's other joints move. The point at which a finger meets the table,
 * an object or another finger does not. So each joint in turn backs off and returns, while the rest push on, and
 * none may get further than before. This needs no model of the robot, and no more than the search torques.
 */
export function* checkEndStops(joints: readonly Joint[], config: RobotConfig): Procedure {
  const { endstopSearchTorquesNm: torquesNm } = config.hardware;
  const sides = searchDirections(config);
  const stopRad = joints.map((joint) => joint.angleRad);
  const beyondRad = (j: number): number => sides[j] * (joints[j].angleRad - stopRad[j]);
  const action = createAction(joints.length);

  /** Moves some joints' targets from one distance short of their stops to another. */
  function* shift(moving: readonly number[], fromRad: number, toRad: number): Procedure {
    action.torque.set(torquesNm);
    action.position.fill(Number.NaN);
    const headway = new Headway();
    for (let step = 1; ; step++) {
      const shortRad = fromRad + (toRad - fromRad) * minimumJerk(Math.min(step / BACK_OFF.steps, 1));
      let laggard = moving[0];
      for (const j of moving) {
        const { angleRad } = joints[j];
        const reachRad = Math.abs(torquesNm[j]) / config.limits.defaultKp[j];
        action.torque[j] = 0;
        action.position[j] = clamp(
          stopRad[j] - sides[j] * shortRad,
          angleRad - reachRad,
          angleRad + reachRad,
        );
        if (Math.abs(beyondRad(j) + toRad) > Math.abs(beyondRad(laggard) + toRad)) laggard = j;
      }
      const leftRad = Math.abs(beyondRad(laggard) + toRad);
      if (step > BACK_OFF.steps && leftRad < BACK_OFF.rad / 2) return;
      if (headway.hasStopped(leftRad)) throw falseHome(laggard, "it is wedged", config);
      yield action;
      for (let j = 0; j < joints.length; j++) {
        if (beyondRad(j) > OVERRUN_RAD)
          throw falseHome(j, "it went further once another joint gave way", config);
      }
    }
  }

  for (let link = 0; link < Math.min(joints.length, JOINTS_PER_FINGER); link++) {
    const moving = [...joints.keys()].filter((j) => j % JOINTS_PER_FINGER === link);
    yield* shift(moving, 0, BACK_OFF.rad);
    yield* shift(moving, BACK_OFF.rad, 0);
  }
  yield* pushToEndStops(joints, config, 0);
  const moved = joints.findIndex((_, j) => Math.abs(beyondRad(j)) > OVERRUN_RAD);
  if (moved >= 0) throw falseHome(moved, "it stopped in another place the second time", config);
}

/** Lets go of the end stops. Where the joints then rest is home, so none may be pulled away from its stop. */
export function* releaseEndStops(joints: readonly Joint[], config: RobotConfig): Procedure {
  const pushedRad = joints.map((joint) => joint.angleRad);
  const limp = createAction(joints.length);
  for (let step = 0; step < RELEASE_STEPS; step++) yield limp;
  const movedRad = joints.map((joint, j) => Math.abs(joint.angleRad - pushedRad[j]));
  const worstRad = Math.max(...movedRad);
  if (!config.motors.checkHome || worstRad <= SPRING_BACK_RAD) return;
  throw new Error(
    `${describeJoint(movedRad.indexOf(worstRad), joints.length)} left its end stop by ${worstRad.toFixed(2)} rad ` +
      "when it was released, so its zero would be wrong; free the cable that pulls on it. If its own weight does, " +
      "calibrate with homing_method: endstop. If its stop springs back that far, set check_home: false",
  );
}

/** Finds the end stops again, from near them, and pushes on them with all the torque that there is. */
export function* loadEndStops(
  joints: readonly Joint[],
  config: RobotConfig,
  homedRad: readonly number[],
): Generator<Action, EndStopTest, void> {
  yield* pushToEndStops(joints, config);
  const foundRad = joints.map((joint) => joint.angleRad);
  const beyondRad = (j: number): number => Math.abs(joints[j].angleRad - foundRad[j]);
  const push = createAction(joints.length);
  push.torque.set(searchDirections(config).map((side) => side * config.limits.maxTorqueNm));
  for (let step = 0; step < SLIP_TEST_STEPS; step++) {
    for (let j = 0; j < joints.length; j++)
      if (beyondRad(j) > SLIPPED_RAD) push.torque[j] = config.hardware.endstopSearchTorquesNm[j];
    yield push;
  }
  // With the same load as before, a belt that has only stretched is back where it was.
  yield* pushToEndStops(joints, config, 0);
  return {
    shiftRad: foundRad.map((angleRad, j) => angleRad - homedRad[j]),
    slipRad: joints.map((_, j) => beyondRad(j)),
  };
}

function falseHome(joint: number, sign: string, { jointCount }: RobotConfig): Error {
  return new Error(
    `${describeJoint(joint, jointCount)} did not reach its end stop: ${sign}; ` +
      `clear the arena, put the fingers in their rest pose, and start again; ${WEAK_MOTOR_ADVICE}. ` +
      "If you can see that they do reach their stops, set check_home: false",
  );
}
