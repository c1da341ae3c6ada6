import { createRequire } from "node:module";
import type { MathJsInstance } from "mathjs";
import { InvalidArgumentError } from "../common/errors.js";
import type { SafetyLimits } from "./config.js";
import { tipJacobians, tipPositions } from "./kinematics.js";
import type { RobotModel } from "./models/model.js";
import { fingerCount, JOINTS_PER_FINGER } from "./observation.js";
import { planarArm } from "./planar-arm.js";
import { clamp } from "./safety.js";

// mathjs's main entry is over a thousand modules. Its exported single-file build loads several times
// faster, and builds only the functions that are taken from it.
const { lusolve }: Pick<MathJsInstance, "lusolve"> = createRequire(import.meta.url)(
  "mathjs/lib/browser/math.js",
);

const REACHED_M = 1e-9;
/** Targets and guesses are taken no further out than these, so that the arithmetic cannot overflow. */
const HORIZON_M = 1000;
const HORIZON_RAD = 1000;
const SWEEPS_PER_START = 6;
const NEWTON_STEPS = 8;
/** Of a Newton step. Near a stretched arm the step can point at a saddle, and going backwards leaves it. */
const STEP_FRACTIONS = [1, 0.25, -1, -8];
/** m²/rad. A slope below this leaves far less than a micrometre to gain. */
const FLAT_SLOPE = 1e-8;
/** m²/rad². Keeps the Hessian invertible where a joint does not move the tip. */
const DAMPING = 1e-9;
const TURN_RAD = 2 * Math.PI;
const JOINTS = [0, 1, 2];

/** One finger's task, turned about z so that it is the first finger's. */
interface Reach {
  readonly robot: RobotModel;
  readonly targetM: readonly number[];
  readonly lowerRad: readonly number[];
  readonly upperRad: readonly number[];
}

const tip = new Float64Array(3);
const jacobian = new Float64Array(9);
const slope = new Float64Array(3);
const hessian = new Float64Array(9);

/**
 * Joint angles within the soft limits that bring each fingertip to its target, or as near as it can get.
 * Where several poses reach a target, the one nearest to the guess wins. Collisions are not considered.
 */
export function inverseKinematics(
  robot: RobotModel,
  tipsM: ArrayLike<number>,
  guessRad: ArrayLike<number>,
  limits: Pick<SafetyLimits, "softLowerRad" | "softUpperRad">,
): { jointPositions: number[]; errorsM: number[] } {
  const jointCount = limits.softLowerRad.length;
  if (jointCount % JOINTS_PER_FINGER !== 0) {
    throw new InvalidArgumentError(
      `a rig of ${jointCount} joint(s) has no fingertip; kinematics needs 3 or 9`,
    );
  }
  const targets = checked("tip_positions", tipsM, jointCount, "x, y, z for each finger");
  const guess = checked("initial_guess", guessRad, jointCount, "one for each joint").map((angle) =>
    clamp(angle, -HORIZON_RAD, HORIZON_RAD),
  );
  const fingers = robot.fingerYawsRad.slice(0, fingerCount(jointCount));
  const part = (values: ArrayLike<number>, finger: number): number[] =>
    JOINTS.map((j) => values[JOINTS_PER_FINGER * finger + j]);

  const jointPositions = fingers.flatMap((yawRad, finger) => {
    const targetM = undoYaw(part(targets, finger), yawRad);
    const lowerRad = part(limits.softLowerRad, finger);
    const upperRad = part(limits.softUpperRad, finger);
    return solveFinger({ robot, targetM, lowerRad, upperRad }, part(guess, finger));
  });
  const reached = new Float64Array(jointCount);
  tipPositions(robot, jointPositions, reached);
  const misses = targets.map((target, i) => target - reached[i]);
  return { jointPositions, errorsM: fingers.map((_, finger) => Math.hypot(...part(misses, finger))) };
}

function checked(name: string, values: ArrayLike<number>, length: number, layout: string): number[] {
  if (values.length !== length) {
    throw new InvalidArgumentError(`${name} has ${values.length} values; it needs ${length}, ${layout}`);
  }
  return Array.from(values, (value, i) => {
    if (Number.isFinite(value)) return value;
    throw new InvalidArgumentError(`${name}[${i}] is ${value}; it must be finite`);
  });
}

function undoYaw(pointM: readonly number[], yawRad: number): number[] {
  const scale = Math.min(1, HORIZON_M / Math.max(...pointM.map(Math.abs)));
  const [x, y, z] = pointM.map((value) => scale * value);
  return [x * Math.cos(yawRad) + y * Math.sin(yawRad), y * Math.cos(yawRad) - x * Math.sin(yawRad), z];
}

function solveFinger(reach: Reach, guessRad: readonly number[]): number[] {
  const limited = (pose: readonly number[]): number[] =>
    pose.map((angle, j) => limitAngle(reach, j, angle, guessRad[j]));
  const poses = closedFormPoses(reach).map(limited);
  const exact = poses.filter((pose) => missM(reach, pose) < REACHED_M);
  if (exact.length > 0) return least(exact, (pose) => Math.hypot(...pose.map((q, j) => q - guessRad[j])));

  // Out of reach. The limits give the distance several local minima, so start on their faces and corners too.
  const faces = [reach.lowerRad[0], reach.upperRad[0]]
    .filter(Number.isFinite)
    .flatMap((upperRad) => planarPoses(reach, upperRad).map(limited));
  const corners = Array.from({ length: 8 }, (_, bits) =>
    JOINTS.map((j) => ((bits >> j) & 1 ? reach.upperRad[j] : reach.lowerRad[j])),
  ).filter((corner) => corner.every(Number.isFinite));
  const starts = [...poses, ...faces, ...corners];
  for (const pose of starts) sweep(reach, pose);
  return polish(
    reach,
    least(starts, (pose) => missM(reach, pose)),
  );
}

/** The four poses that reach the target if there are no limits, or stretch towards it if it is too far. */
function closedFormPoses(reach: Reach): number[][] {
  const { targetM } = reach;
  const { baseM, planeOffsetM } = planarArm(reach.robot);
  const x = targetM[0] - baseM[0];
  const z = targetM[2] - baseM[2];
  // Turning about y keeps the distance from that axis, which fixes the depth in the arm's plane.
  const depth = Math.sqrt(Math.max(0, x * x + z * z - planeOffsetM ** 2));
  return [depth, -depth].flatMap((down) =>
    planarPoses(reach, Math.atan2(-z, x) - Math.atan2(down, planeOffsetM)),
  );
}

/** The two poses that come nearest to the target with the upper joint at a given angle. */
function planarPoses({ robot, targetM }: Reach, upperRad: number): number[][] {
  const { baseM, shoulderM, middleLengthM, lowerLengthM } = planarArm(robot);
  const [x, baseY, z] = targetM.map((value, axis) => value - baseM[axis]);
  const y = baseY - shoulderM;
  const down = -x * Math.sin(upperRad) - z * Math.cos(upperRad);
  const cosine =
    (y * y + down * down - middleLengthM ** 2 - lowerLengthM ** 2) / (2 * middleLengthM * lowerLengthM);
  const bend = Math.acos(clamp(cosine, -1, 1));
  const lead = Math.atan2(lowerLengthM * Math.sin(bend), middleLengthM + lowerLengthM * Math.cos(bend));
  return [-1, 1].map((sign) => [upperRad, Math.atan2(y, down) - sign * lead, sign * bend]);
}

/** The same direction within the joint's limits, in the turn nearest `nearRad`; failing that, the nearer limit. */
function limitAngle(reach: Reach, joint: number, angleRad: number, nearRad: number): number {
  const lower = reach.lowerRad[joint];
  const upper = reach.upperRad[joint];
  const centre =
    upper - lower < TURN_RAD ? (lower + upper) / 2 : clamp(nearRad, lower + Math.PI, upper - Math.PI);
  const angle = angleRad + TURN_RAD * Math.round((centre - angleRad) / TURN_RAD);
  return clamp(angle, lower, upper);
}

/** Coordinate descent. The squared distance is a sinusoid in each joint, so each move is exact. */
function sweep(reach: Reach, pose: number[]): void {
  for (let move = 0; move < JOINTS_PER_FINGER * SWEEPS_PER_START; move++) {
    const j = move % JOINTS_PER_FINGER;
    differentiate(reach, pose);
    pose[j] = limitAngle(reach, j, pose[j] - Math.atan2(slope[j], hessian[4 * j]), pose[j]);
  }
}

/** Newton's method on the joints that no limit holds, for the narrow valleys in which sweeps crawl. */
function polish(reach: Reach, start: number[]): number[] {
  let pose = start;
  for (let step = 0; step < NEWTON_STEPS; step++) {
    differentiate(reach, pose);
    const free = JOINTS.filter((j) => pose[j] !== (slope[j] > 0 ? reach.lowerRad[j] : reach.upperRad[j]));
    if (free.every((j) => Math.abs(slope[j]) < FLAT_SLOPE)) break;
    const change = lusolve(
      free.map((i) => free.map((j) => hessian[3 * i + j] + (i === j ? DAMPING : 0))),
      free.map((j) => -slope[j]),
    ) as number[][];
    const trials = STEP_FRACTIONS.map((fraction) => {
      const trial = [...pose];
      for (const [row, j] of free.entries()) {
        trial[j] = limitAngle(reach, j, pose[j] + fraction * change[row][0], pose[j]);
      }
      sweep(reach, trial);
      return trial;
    });
    pose = least([pose, ...trials], (trial) => missM(reach, trial));
  }
  return pose;
}

/** Sets `slope` and `hessian` to the derivatives of half the squared distance to the target. */
function differentiate({ robot, targetM }: Reach, pose: readonly number[]): void {
  tipPositions(robot, pose, tip);
  tipJacobians(robot, pose, jacobian);
  const ex = tip[0] - targetM[0];
  const ey = tip[1] - targetM[1];
  const ez = tip[2] - targetM[2];
  const cos = Math.cos(pose[0]);
  const sin = Math.sin(pose[0]);
  for (let j = 0; j < 3; j++) {
    const dx = jacobian[j];
    const dy = jacobian[3 + j];
    const dz = jacobian[6 + j];
    slope[j] = ex * dx + ey * dy + ez * dz;
    for (let i = 0; i <= j; i++) {
      // The tip's second derivative is axis i × column j. The axes are y, then (cos, 0, −sin) twice.
      const curvature = i === 0 ? ex * dz - ez * dx : (ex * sin + ez * cos) * dy - ey * (sin * dx + cos * dz);
      hessian[3 * i + j] = jacobian[i] * dx + jacobian[3 + i] * dy + jacobian[6 + i] * dz + curvature;
      hessian[3 * j + i] = hessian[3 * i + j];
    }
  }
}

function missM({ robot, targetM }: Reach, pose: readonly number[]): number {
  tipPositions(robot, pose, tip);
  return Math.hypot(tip[0] - targetM[0], tip[1] - targetM[1], tip[2] - targetM[2]);
}

function least(poses: number[][], cost: (pose: number[]) => number): number[] {
  const costs = poses.map(cost);
  return poses[costs.reduce((best, value, i) => (value < costs[best] ? i : best), 0)];
}
