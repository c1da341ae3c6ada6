import type { RobotModel } from "./models/model.js";
import { fingerCount, JOINTS_PER_FINGER, ROBOT_JOINTS } from "./observation.js";
import { planarArm } from "./planar-arm.js";

const AT_REST = new Float64Array(ROBOT_JOINTS);
const unwanted = new Float64Array(AT_REST.length);

/** Writes each fingertip's world x, y, z in m. Takes 3 or 9 joints; allocates nothing. */
export function tipPositions(robot: RobotModel, jointsRad: ArrayLike<number>, out: Float64Array): void {
  tipMotion(robot, jointsRad, AT_REST, out, unwanted);
}

/** The same, with each tip's velocity in m/s. */
export function tipMotion(
  robot: RobotModel,
  jointsRad: ArrayLike<number>,
  speedsRadS: Float64Array,
  positions: Float64Array,
  velocities: Float64Array,
): void {
  const { baseM, yawCos, yawSin, shoulderM, planeOffsetM, middleLengthM, lowerLengthM } = planarArm(robot);
  for (let finger = 0; finger < fingerCount(jointsRad.length); finger++) {
    const j = JOINTS_PER_FINGER * finger;
    const cos = Math.cos(jointsRad[j]);
    const sin = Math.sin(jointsRad[j]);
    const middle = jointsRad[j + 1];
    const lower = middle + jointsRad[j + 2];
    // Each link in the arm's plane.
    const middleY = middleLengthM * Math.sin(middle);
    const middleZ = -middleLengthM * Math.cos(middle);
    const lowerY = lowerLengthM * Math.sin(lower);
    const lowerZ = -lowerLengthM * Math.cos(lower);

    const y = shoulderM + middleY + lowerY;
    const z = middleZ + lowerZ;
    const x = planeOffsetM * cos + z * sin;
    const height = z * cos - planeOffsetM * sin;
    positions[j] = baseM[0] + yawCos[finger] * x - yawSin[finger] * y;
    positions[j + 1] = baseM[1] + yawSin[finger] * x + yawCos[finger] * y;
    positions[j + 2] = baseM[2] + height;

    const dy = -z * speedsRadS[j + 1] - lowerZ * speedsRadS[j + 2];
    const dz = (middleY + lowerY) * speedsRadS[j + 1] + lowerY * speedsRadS[j + 2];
    const dx = height * speedsRadS[j] + dz * sin;
    velocities[j] = yawCos[finger] * dx - yawSin[finger] * dy;
    velocities[j + 1] = yawSin[finger] * dx + yawCos[finger] * dy;
    velocities[j + 2] = dz * cos - x * speedsRadS[j];
  }
}

/**
 * Writes a row-major 3×3 matrix per finger in m/rad, with a row per world coordinate and a column per
 * joint. Takes 3 or 9 joints; allocates nothing.
 */
export function tipJacobians(robot: RobotModel, jointsRad: ArrayLike<number>, out: Float64Array): void {
  const { yawCos, yawSin, planeOffsetM, middleLengthM, lowerLengthM } = planarArm(robot);
  for (let finger = 0; finger < fingerCount(jointsRad.length); finger++) {
    const j = JOINTS_PER_FINGER * finger;
    const cos = Math.cos(jointsRad[j]);
    const sin = Math.sin(jointsRad[j]);
    const middle = jointsRad[j + 1];
    const lower = middle + jointsRad[j + 2];
    // The tip in the arm's plane, seen from the lower joint and from the middle joint.
    const lowerY = lowerLengthM * Math.sin(lower);
    const lowerZ = -lowerLengthM * Math.cos(lower);
    const y = lowerY + middleLengthM * Math.sin(middle);
    const z = lowerZ - middleLengthM * Math.cos(middle);

    const at = 9 * finger;
    out[at] = z * cos - planeOffsetM * sin;
    out[at + 1] = y * sin;
    out[at + 2] = lowerY * sin;
    out[at + 3] = 0;
    out[at + 4] = -z;
    out[at + 5] = -lowerZ;
    out[at + 6] = -z * sin - planeOffsetM * cos;
    out[at + 7] = y * cos;
    out[at + 8] = lowerY * cos;
    for (let column = at; column < at + 3; column++) {
      const dx = out[column];
      const dy = out[column + 3];
      out[column] = yawCos[finger] * dx - yawSin[finger] * dy;
      out[column + 3] = yawSin[finger] * dx + yawCos[finger] * dy;
    }
  }
}
