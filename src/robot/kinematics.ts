import { FINGER_BASE_M, FINGER_YAWS_RAD, LOWER_ORIGIN_M, MIDDLE_ORIGIN_M, TIP_ORIGIN_M } from "./geometry.js";
import { fingerCount, JOINTS_PER_FINGER } from "./observation.js";

// The middle and lower joints both turn about x, so they form a planar two-link arm. The upper joint
// turns that arm's plane about y, and the finger's yaw turns the result about z.

/** From the upper joint's axis to the plane in which the tip moves. */
export const PLANE_OFFSET_M = MIDDLE_ORIGIN_M[0] + LOWER_ORIGIN_M[0] + TIP_ORIGIN_M[0];
export const MIDDLE_LENGTH_M = -LOWER_ORIGIN_M[2];
export const LOWER_LENGTH_M = -TIP_ORIGIN_M[2];

const YAW_COS = FINGER_YAWS_RAD.map(Math.cos);
const YAW_SIN = FINGER_YAWS_RAD.map(Math.sin);

const AT_REST = new Float64Array(JOINTS_PER_FINGER * FINGER_YAWS_RAD.length);
const unwanted = new Float64Array(AT_REST.length);

/** Writes each fingertip's world x, y, z in m. Takes 3 or 9 joints; allocates nothing. */
export function tipPositions(jointsRad: ArrayLike<number>, out: Float64Array): void {
  tipMotion(jointsRad, AT_REST, out, unwanted);
}

/** The same, with each tip's velocity in m/s. */
export function tipMotion(
  jointsRad: ArrayLike<number>,
  speedsRadS: Float64Array,
  positions: Float64Array,
  velocities: Float64Array,
): void {
  for (let finger = 0; finger < fingerCount(jointsRad.length); finger++) {
    const j = JOINTS_PER_FINGER * finger;
    const cos = Math.cos(jointsRad[j]);
    const sin = Math.sin(jointsRad[j]);
    const middle = jointsRad[j + 1];
    const lower = middle + jointsRad[j + 2];
    // Each link in the arm's plane.
    const middleY = MIDDLE_LENGTH_M * Math.sin(middle);
    const middleZ = -MIDDLE_LENGTH_M * Math.cos(middle);
    const lowerY = LOWER_LENGTH_M * Math.sin(lower);
    const lowerZ = -LOWER_LENGTH_M * Math.cos(lower);

    const y = MIDDLE_ORIGIN_M[1] + middleY + lowerY;
    const z = middleZ + lowerZ;
    const x = PLANE_OFFSET_M * cos + z * sin;
    const height = z * cos - PLANE_OFFSET_M * sin;
    positions[j] = FINGER_BASE_M[0] + YAW_COS[finger] * x - YAW_SIN[finger] * y;
    positions[j + 1] = FINGER_BASE_M[1] + YAW_SIN[finger] * x + YAW_COS[finger] * y;
    positions[j + 2] = FINGER_BASE_M[2] + height;

    const dy = -z * speedsRadS[j + 1] - lowerZ * speedsRadS[j + 2];
    const dz = (middleY + lowerY) * speedsRadS[j + 1] + lowerY * speedsRadS[j + 2];
    const dx = height * speedsRadS[j] + dz * sin;
    velocities[j] = YAW_COS[finger] * dx - YAW_SIN[finger] * dy;
    velocities[j + 1] = YAW_SIN[finger] * dx + YAW_COS[finger] * dy;
    velocities[j + 2] = dz * cos - x * speedsRadS[j];
  }
}

/**
 * Writes a row-major 3×3 matrix per finger in m/rad, with a row per world coordinate and a column per
 * joint. Takes 3 or 9 joints; allocates nothing.
 */
export function tipJacobians(jointsRad: ArrayLike<number>, out: Float64Array): void {
  for (let finger = 0; finger < fingerCount(jointsRad.length); finger++) {
    const j = JOINTS_PER_FINGER * finger;
    const cos = Math.cos(jointsRad[j]);
    const sin = Math.sin(jointsRad[j]);
    const middle = jointsRad[j + 1];
    const lower = middle + jointsRad[j + 2];
    // The tip in the arm's plane, seen from the lower joint and from the middle joint.
    const lowerY = LOWER_LENGTH_M * Math.sin(lower);
    const lowerZ = -LOWER_LENGTH_M * Math.cos(lower);
    const y = lowerY + MIDDLE_LENGTH_M * Math.sin(middle);
    const z = lowerZ - MIDDLE_LENGTH_M * Math.cos(middle);

    const at = 9 * finger;
    out[at] = z * cos - PLANE_OFFSET_M * sin;
    out[at + 1] = y * sin;
    out[at + 2] = lowerY * sin;
    out[at + 3] = 0;
    out[at + 4] = -z;
    out[at + 5] = -lowerZ;
    out[at + 6] = -z * sin - PLANE_OFFSET_M * cos;
    out[at + 7] = y * cos;
    out[at + 8] = lowerY * cos;
    for (let column = at; column < at + 3; column++) {
      const dx = out[column];
      const dy = out[column + 3];
      out[column] = YAW_COS[finger] * dx - YAW_SIN[finger] * dy;
      out[column + 3] = YAW_SIN[finger] * dx + YAW_COS[finger] * dy;
    }
  }
}
