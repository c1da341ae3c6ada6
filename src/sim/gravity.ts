import {
  FINGER_LINKS,
  LOWER_ORIGIN_M,
  MIDDLE_ORIGIN_M,
  TIP_ORIGIN_M,
  type Vector3,
} from "../robot/geometry.js";
import { JOINTS_PER_FINGER } from "../robot/observation.js";
import { GRAVITY_M_S2, INERTIALS } from "./masses.js";

/** A link's weight in N times its centre, with the weight of all that it carries at the next link's origin. */
function moment(link: number, nextOriginM: Vector3, rigid: readonly number[] = [0, 0, 0]): number[] {
  const { massKg, centerM } = INERTIALS[FINGER_LINKS[link].name];
  const carriedKg = FINGER_LINKS.slice(link + 1).reduce((sum, { name }) => sum + INERTIALS[name].massKg, 0);
  return centerM.map((value, i) => GRAVITY_M_S2 * (massKg * value + carriedKg * nextOriginM[i]) + rigid[i]);
}

const UPPER = moment(0, MIDDLE_ORIGIN_M);
const MIDDLE = moment(1, LOWER_ORIGIN_M);
const LOWER = moment(2, TIP_ORIGIN_M, moment(3, [0, 0, 0]));

/** Writes the torques in N·m that hold the fingers up, with the published masses. Allocates nothing. */
export function gravityTorques(jointsRad: ArrayLike<number>, out: Float64Array): void {
  for (let j = 0; j < jointsRad.length; j += JOINTS_PER_FINGER) {
    const [cos, sin] = [Math.cos(jointsRad[j]), Math.sin(jointsRad[j])];
    const [middleCos, middleSin] = [Math.cos(jointsRad[j + 1]), Math.sin(jointsRad[j + 1])];
    const lower = jointsRad[j + 1] + jointsRad[j + 2];
    const [lowerCos, lowerSin] = [Math.cos(lower), Math.sin(lower)];
    // In the upper link's frame, in which up is (-sin, 0, cos).
    const lowerY = LOWER[1] * lowerCos - LOWER[2] * lowerSin;
    const z =
      UPPER[2] + MIDDLE[1] * middleSin + MIDDLE[2] * middleCos + LOWER[1] * lowerSin + LOWER[2] * lowerCos;
    out[j] = -sin * z - cos * (UPPER[0] + MIDDLE[0] + LOWER[0]);
    out[j + 1] = cos * (MIDDLE[1] * middleCos - MIDDLE[2] * middleSin + lowerY);
    out[j + 2] = cos * lowerY;
  }
}
