import type { Procedure } from "../backend/driver.js";
import { type Action, createAction } from "../robot/action.js";
import type { RobotConfig, Waypoint } from "../robot/config.js";
import { describeJoint } from "../robot/joints.js";
import { JOINTS_PER_FINGER, type Observation } from "../robot/observation.js";
import { clamp } from "../robot/safety.js";
import { Headway } from "./headway.js";

/** Keeps the peak of a long way home, which is 1.875 times its mean speed, near 2 rad/s. */
const RETURN_STEPS_PER_RAD = 1000;
/** Of the middle and lower joints' initial angles. It raises a TriFingerPro's tips by 7 cm. */
const BEND_FACTOR = 1.3;
const SETTLED = { rad: 0.003, radS: 0.05 };
const SETTLE_STEPS = 800;
/** Several times the position loop's own response time, so that the two do not oscillate. */
const INTEGRAL_STEPS = 80;

export const WEAK_MOTOR_ADVICE =
  "a motor that aligned under load stays weak until its board is switched off and on";

class BlockedError extends Error {
  readonly joint: number;

  constructor(joint: number, angleRad: number, goalRad: number, { jointCount, hardware }: RobotConfig) {
    super(
      `${describeJoint(joint, jointCount)} is blocked, or weak: its move ended at ${angleRad.toFixed(3)} rad, not ` +
        `${goalRad.toFixed(3)} ± ${hardware.moveToleranceRad}; clear its way, or check home_offset_rad; ${WEAK_MOTOR_ADVICE}`,
    );
    this.joint = joint;
  }
}

/** Goes from 0 to 1 with no velocity or acceleration at either end. */
export function minimumJerk(s: number): number {
  return s * s * s * (10 - 15 * s + 6 * s * s);
}

/** Moves all joints from `fromRad` to the waypoint, and fails if one stops too far from it. */
export function* move(
  measured: Observation,
  config: RobotConfig,
  { targetPositionRad: goal, moveSteps }: Waypoint,
  fromRad: ArrayLike<number> = measured.position,
): Procedure {
  const start = Float64Array.from(fromRad);
  const action = createAction(config.jointCount);
  for (let step = 1; step <= moveSteps; step++) {
    const blend = minimumJerk(step / moveSteps);
    for (let j = 0; j < start.length; j++) action.position[j] = start[j] + blend * (goal[j] - start[j]);
    yield action;
  }
  const { moveToleranceRad } = config.hardware;
  // The torque limit, damping or `max_velocity_rad_s` can keep a joint slower than the move asks for.
  const headways = goal.map(() => new Headway());
  const leftRad = (j: number): number => Math.abs(measured.position[j] - goal[j]);
  const isFar = (_: unknown, j: number): boolean => leftRad(j) > moveToleranceRad;
  const isBlocked = (headway: Headway, j: number): boolean =>
    headway.hasStopped(leftRad(j)) && isFar(headway, j);
  while (goal.some(isFar)) {
    const blocked = headways.findIndex(isBlocked);
    if (blocked >= 0) throw new BlockedError(blocked, measured.position[blocked], goal[blocked], config);
    yield action;
  }
}

/** Moves the listed joints in turn, and returns those that stalled. They stay where they are, and push no more. */
function* moveInTurn(
  measured: Observation,
  config: RobotConfig,
  order: readonly number[],
  goalRad: readonly number[],
): Generator<Action, number[], void> {
  const stalled: number[] = [];
  let fromRad = [...measured.position];
  for (const j of order) {
    const targetPositionRad = fromRad.with(j, goalRad[j]);
    try {
      yield* move(measured, config, { targetPositionRad, moveSteps: config.hardware.moveSteps }, fromRad);
      fromRad = targetPositionRad;
    } catch (error) {
      if (!(error instanceof BlockedError)) throw error;
      stalled.push(error.joint);
      fromRad = targetPositionRad.with(error.joint, measured.position[error.joint]);
    }
  }
  return stalled;
}

/**
 * From home to the initial position, one joint at a time, so that the fingers keep out of each other's way.
 * Turning a folded finger takes most of a motor's torque. So a joint that stalls gets a second try when the rest
 * have moved, and only the final pose counts. Returns the joints that needed it.
 */
export function* leaveHome(measured: Observation, config: RobotConfig): Generator<Action, number[], void> {
  const { initialPositionRad } = config;
  const stalled = yield* moveInTurn(measured, config, [...initialPositionRad.keys()], initialPositionRad);
  if (stalled.length > 0) yield* travel(measured, config, initialPositionRad);
  return stalled;
}

/** The way of `leaveHome` backwards, which folds each finger before it turns. It ends wherever the joints stall. */
export function* approachHome(
  measured: Observation,
  config: RobotConfig,
  nearRad: readonly number[],
): Procedure {
  yield* moveInTurn(measured, config, [...nearRad.keys()].reverse(), nearRad);
}

/** From wherever a run left the joints to rest at the initial position. */
export function* returnToStart(measured: Observation, config: RobotConfig): Procedure {
  try {
    yield* travel(measured, config, config.initialPositionRad);
  } catch (error) {
    if (!(error instanceof BlockedError) || config.jointCount <= JOINTS_PER_FINGER) throw error;
    yield* stepOver(measured, config);
  }
  yield* settle(measured, config);
}

/** The straight way dips, and can land a fingertip on the cube that it has just let go. Bent fingers pass above that. */
function* stepOver(measured: Observation, config: RobotConfig): Procedure {
  const { initialPositionRad, limits } = config;
  const bentWith = (uppersRad: ArrayLike<number>): number[] =>
    initialPositionRad.map((initial, j) => {
      const angleRad = j % JOINTS_PER_FINGER === 0 ? uppersRad[j] : BEND_FACTOR * initial;
      return clamp(angleRad, limits.softLowerRad[j], limits.softUpperRad[j]);
    });
  for (const targetRad of [bentWith(measured.position), bentWith(initialPositionRad), initialPositionRad])
    yield* travel(measured, config, targetRad);
}

/** A move that takes longer the further it goes. */
function* travel(
  measured: Observation,
  config: RobotConfig,
  targetPositionRad: readonly number[],
): Procedure {
  const { hardware } = config;
  const farthestRad = Math.max(
    ...targetPositionRad.map((target, j) => Math.abs(measured.position[j] - target)),
  );
  if (farthestRad <= hardware.moveToleranceRad / 2) return;
  const moveSteps = Math.max(hardware.moveSteps, Math.ceil(RETURN_STEPS_PER_RAD * farthestRad));
  yield* move(measured, config, { targetPositionRad, moveSteps });
}

/** Adds the torque that gravity takes, bit by bit, so that a run starts where a simulated one does, and not sagging. */
function* settle(measured: Observation, { jointCount, initialPositionRad, limits }: RobotConfig): Procedure {
  const hold = createAction(jointCount);
  hold.position.set(initialPositionRad);
  for (let step = 0; step < SETTLE_STEPS; step++) {
    let settled = true;
    for (let j = 0; j < jointCount; j++) {
      const errorRad = initialPositionRad[j] - measured.position[j];
      const torqueNm = hold.torque[j] + (limits.defaultKp[j] * errorRad) / INTEGRAL_STEPS;
      hold.torque[j] = clamp(torqueNm, -limits.maxTorqueNm, limits.maxTorqueNm);
      settled &&= Math.abs(errorRad) < SETTLED.rad && Math.abs(measured.velocity[j]) < SETTLED.radS;
    }
    if (settled) return;
    yield hold;
  }
}
