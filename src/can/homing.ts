import { type Action, createAction } from "../robot/action.js";
import type { RobotConfig } from "../robot/config.js";
import { describeJoint } from "../robot/joints.js";
import { checkEndStops, pushToEndStops, releaseEndStops } from "./end-stops.js";
import { Headway } from "./headway.js";
import { homesOnEndStops, searchDirections } from "./homing-plan.js";
import type { Joint } from "./joint.js";
import { JOINT_RAD_PER_MOTOR_REV } from "./wiring.js";

export interface Homed {
  /** The signed distance from where homing began to home. */
  readonly travelRad: readonly number[];
  /** From the new zero. Absent if the method does not touch them. */
  readonly endStopsRad?: readonly number[];
}

const INDEX_SEARCH_RAD_PER_STEP = 0.0003;
const INDEX_SEARCH_REVS = 1.5;
/** A belt stretches by up to 0.02 rad while its joint leans on the end stop. */
export const LEAST_INDEX_GAP_RAD = 0.03;

/** Finds home, and sets each joint's zero from it. */
export function* home(
  joints: readonly Joint[],
  config: RobotConfig,
  progress: (stage: string) => void,
): Generator<Action, Homed, void> {
  const { homingMethod: method, homeOffsetRad } = config.hardware;
  const here = (): number[] => joints.map((joint) => joint.angleRad);
  const startRad = here();
  if (method === "none") return { travelRad: joints.map(() => 0) };

  let stopRad: number[] | undefined;
  if (homesOnEndStops(config)) {
    progress("pushing the joints to their end stops");
    yield* pushToEndStops(joints, config);
    // A single joint has no other to test its stop with.
    if (config.motors.checkHome && joints.length > 1) {
      progress("checking the end stops");
      yield* checkEndStops(joints, config);
    }
    stopRad = here();
  }
  if (method === "endstop_release") {
    progress("releasing the end stops");
    yield* releaseEndStops(joints, config);
  }
  let homeRad = here();
  if (method.endsWith("index")) {
    progress("searching for the encoder indices");
    homeRad = yield* findIndices(joints, config);
  }

  const zeroRad = homeRad.map((angleRad, j) => angleRad + homeOffsetRad[j]);
  for (const [j, joint] of joints.entries()) joint.zeroAngleRad += zeroRad[j];
  // This cycle was measured from the old zero, so it must not have a position target.
  yield createAction(joints.length);
  return {
    travelRad: homeRad.map((angleRad, j) => angleRad - startRad[j]),
    endStopsRad: stopRad?.map((angleRad, j) => angleRad - zeroRad[j]),
  };
}

/** Names each joint whose index is so near its end stop that another start may find the next one instead. */
export function findDoubtfulIndices(endStopsRad: readonly number[], config: RobotConfig): string[] {
  const { homingMethod, homeOffsetRad } = config.hardware;
  if (homingMethod !== "endstop_index") return [];
  return endStopsRad.flatMap((stopRad, j) => {
    const gapRad = Math.abs(stopRad + homeOffsetRad[j]);
    const nearestRad = Math.min(gapRad, Math.abs(JOINT_RAD_PER_MOTOR_REV - gapRad));
    if (nearestRad >= LEAST_INDEX_GAP_RAD) return [];
    return (
      `${describeJoint(j, config.jointCount)} has an encoder index ${nearestRad.toFixed(3)} rad from its end stop, so its zero ` +
      `may be ${JOINT_RAD_PER_MOTOR_REV.toFixed(2)} rad off at any start; move its belt on by a few teeth, and calibrate again`
    );
  });
}

/** Throws if the move to the initial position could only force a joint against its end stop. */
export function checkInitialPosition(endStopsRad: readonly number[], config: RobotConfig): void {
  const { initialPositionRad, jointCount, hardware } = config;
  for (const [j, side] of searchDirections(config).entries()) {
    if (side * (initialPositionRad[j] - endStopsRad[j]) <= hardware.moveToleranceRad) continue;
    throw new Error(
      `initial_position_rad[${j}] is ${initialPositionRad[j]}, beyond the end stop of ${describeJoint(j, jointCount)}, ` +
        `which reads ${endStopsRad[j].toFixed(2)} rad; correct it, or get home_offset_rad from "trifinger can calibrate"`,
    );
  }
}

function* findIndices(joints: readonly Joint[], config: RobotConfig): Generator<Action, number[], void> {
  const sides = searchDirections(config);
  const countsBefore = joints.map((joint) => joint.indexCount);
  const indexRad = joints.map(() => Number.NaN);
  const headways = joints.map(() => new Headway());
  const action = createAction(joints.length);
  action.position.set(joints.map((joint) => joint.angleRad));
  const searchRad = INDEX_SEARCH_REVS * JOINT_RAD_PER_MOTOR_REV;
  const endRad = action.position.map((angleRad, j) => angleRad - sides[j] * searchRad);

  for (let step = 1; ; step++) {
    const targetLeftRad = Math.max(0, searchRad - step * INDEX_SEARCH_RAD_PER_STEP);
    for (let j = 0; j < joints.length; j++) {
      if (!Number.isNaN(indexRad[j])) continue;
      if (joints[j].indexCount > countsBefore[j]) indexRad[j] = joints[j].indexAngleRad;
      else if (headways[j].hasStopped(Math.abs(joints[j].angleRad - endRad[j])) && targetLeftRad === 0) {
        throw new Error(
          `${describeJoint(j, joints.length)} found no encoder index in ${INDEX_SEARCH_REVS} motor revolutions; ` +
            "check that it can turn, and the encoder's index wire",
        );
      } else action.position[j] = endRad[j] + sides[j] * targetLeftRad;
    }
    if (!indexRad.some(Number.isNaN)) return indexRad;
    yield action;
  }
}
