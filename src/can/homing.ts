import { type Action, createAction } from "../robot/action.js";
import type { RobotConfig } from "../robot/config.js";
import { describeJoint } from "../robot/joints.js";
import type { Joint } from "./joint.js";
import { JOINT_RAD_PER_MOTOR_REV } from "./wiring.js";

/** A procedure with a result: one angle per joint. */
type Search = Generator<Action, number[], void>;

const PUSH_STEPS = { least: 1000, most: 10_000 };
const SPEED_WINDOW_STEPS = 100;
const STOPPED_RAD_S = 0.01;
const RELEASE_STEPS = 1000;
const INDEX_SEARCH_RAD_PER_STEP = 0.0003;
const INDEX_SEARCH_REVS = 1.5;

/** Finds home, and sets each joint's zero from it. Returns the signed distance from where it began to home. */
export function* home(
  joints: readonly Joint[],
  config: RobotConfig,
  progress: (stage: string) => void,
): Search {
  const { homingMethod: method, homeOffsetRad } = config.hardware;
  const here = (): number[] => joints.map((joint) => joint.angleRad);
  const startRad = here();
  if (method === "none") return joints.map(() => 0);

  if (method.startsWith("endstop")) {
    progress("pushing the joints to their end stops");
    yield* pushToEndStops(joints, config);
  }
  if (method === "endstop_release") {
    progress("releasing the end stops");
    const limp = createAction(joints.length);
    for (let step = 0; step < RELEASE_STEPS; step++) yield limp;
  }
  let homeRad = here();
  if (method.endsWith("index")) {
    progress("searching for the encoder indices");
    homeRad = yield* findIndices(joints, config);
  }

  for (const [j, joint] of joints.entries()) joint.zeroAngleRad += homeRad[j] + homeOffsetRad[j];
  // This cycle was measured from the old zero, so it must not have a position target.
  yield createAction(joints.length);
  return homeRad.map((angleRad, j) => angleRad - startRad[j]);
}

function* pushToEndStops(joints: readonly Joint[], config: RobotConfig): Generator<Action, void, void> {
  const push = createAction(joints.length);
  push.torque.set(config.hardware.endstopSearchTorquesNm);
  const speedSums = new Float64Array(joints.length);

  for (let steps = SPEED_WINDOW_STEPS; ; steps += SPEED_WINDOW_STEPS) {
    speedSums.fill(0);
    for (let step = 0; step < SPEED_WINDOW_STEPS; step++) {
      yield push;
      for (let j = 0; j < joints.length; j++) speedSums[j] += Math.abs(joints[j].velocityRadS);
    }
    const moving = speedSums.findIndex((sum) => sum / SPEED_WINDOW_STEPS >= STOPPED_RAD_S);
    if (moving < 0 && steps >= PUSH_STEPS.least) return;
    if (steps >= PUSH_STEPS.most) {
      throw new Error(
        `${describeJoint(moving, joints.length)} found no end stop in ${steps} steps; check its belt, and has_endstop`,
      );
    }
  }
}

function* findIndices(joints: readonly Joint[], config: RobotConfig): Search {
  const stepRad = config.hardware.endstopSearchTorquesNm.map(
    (torque) => -Math.sign(torque) * INDEX_SEARCH_RAD_PER_STEP,
  );
  const countsBefore = joints.map((joint) => joint.indexCount);
  const indexRad = joints.map(() => Number.NaN);
  const action = createAction(joints.length);
  action.position.set(joints.map((joint) => joint.angleRad));

  const maxSteps = (INDEX_SEARCH_REVS * JOINT_RAD_PER_MOTOR_REV) / INDEX_SEARCH_RAD_PER_STEP;
  for (let step = 0; step < maxSteps; step++) {
    let searching = false;
    for (let j = 0; j < joints.length; j++) {
      if (!Number.isNaN(indexRad[j])) continue;
      if (joints[j].indexCount > countsBefore[j]) indexRad[j] = joints[j].indexAngleRad;
      else {
        action.position[j] += stepRad[j];
        searching = true;
      }
    }
    if (!searching) return indexRad;
    yield action;
  }
  throw new Error(
    `${describeJoint(indexRad.findIndex(Number.isNaN), joints.length)} found no encoder index in ${INDEX_SEARCH_REVS} motor revolutions; ` +
      "check that it can turn, and the encoder's index wire",
  );
}
