/** The checks of the end stops, of slipping and of friction. */

import type { RobotInfo } from "../client/index.js";
import { type Finding, fine, problem, warning } from "../common/finding.js";
import { SWEEPS } from "../fitting/excitation.js";
import { robotFor } from "../robot/scene.js";
import { type Motion, meanOf } from "./motion.js";

/** It moves a fingertip by about 1 cm. */
const MOST_SHIFT_RAD = 0.05;
const MOST_SLIP_RAD = 0.02;
/** Joints that were fitted to the real robots show up to about 0.05 N·m at this speed. */
const MOST_FRICTION_NM = 0.07;

const HOME_AGAIN = "calibrate again if it homes on an index, and restart the server";

export async function checkEndStops({ robot, signal }: Motion): Promise<Finding[]> {
  const { shiftRad, slipRad } = await robot.testEndStops({ signal });
  if (shiftRad.length === 0) return [warning("not tested, because this robot did not home on end stops")];
  return [
    ...judge(robot.info, shiftRad.map(Math.abs), MOST_SHIFT_RAD, {
      fine: (worst) => `every end stop is within ${worst} rad of where homing found it`,
      problem: (value) =>
        `meets its end stop ${value} rad from where homing found it; clear its way, or if its belt has jumped, tighten that, ${HOME_AGAIN}`,
    }),
    ...judge(robot.info, slipRad, MOST_SLIP_RAD, {
      fine: (worst) => `no joint slips by more than ${worst} rad under full torque`,
      problem: (value) =>
        `slipped by ${value} rad under full torque; tighten its belts and pulleys, ${HOME_AGAIN}`,
    }),
  ];
}

/** Gravity and inertia take the same torque on the way out as on the way back. Friction changes its sign. */
export async function checkFriction(motion: Motion): Promise<Finding[]> {
  const { info } = motion.robot;
  const [lowRad, highRad] = [sweptPose(info, 0), sweptPose(info, 1)];
  await motion.moveTo(sweptPose(info, 0.5));
  await motion.moveTo(lowRad);
  const outNm = meanOf(await motion.moveTo(highRad), "torque");
  const backNm = meanOf(await motion.moveTo(lowRad), "torque");
  await motion.moveTo(sweptPose(info, 0.5));
  return judge(
    info,
    outNm.map((torqueNm, j) => (torqueNm - backNm[j]) / 2),
    MOST_FRICTION_NM,
    {
      fine: (worst) => `no joint takes more than ${worst} N·m to keep moving`,
      problem: (value) =>
        `takes ${value} N·m to keep moving, where ${MOST_FRICTION_NM} is the most; check its bearings, its belts' tension and its cables`,
    },
  );
}

/** A pose from 0 to 1 of the way through the ranges in which the fingers touch nothing. */
export function sweptPose(info: RobotInfo, share: number): number[] {
  const sweeps = SWEEPS[robotFor(info).name];
  return info.jointNames.map((_, j) => {
    const { lowRad, highRad } = sweeps[j % sweeps.length];
    return lowRad + share * (highRad - lowRad);
  });
}

/** A problem for each joint whose value is too large, or one finding for all. */
function judge(
  { jointNames }: RobotInfo,
  values: readonly number[],
  most: number,
  words: Record<"fine" | "problem", (value: string) => string>,
): Finding[] {
  const problems = values.flatMap((value, j) =>
    value > most ? problem(`${jointNames[j]} ${words.problem(value.toFixed(3))}`) : [],
  );
  return problems.length > 0 ? problems : [fine(words.fine(Math.max(...values).toFixed(3)))];
}
