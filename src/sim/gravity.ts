import type { RobotModel } from "../robot/models/model.js";
import { JOINTS_PER_FINGER } from "../robot/observation.js";
import { GRAVITY_M_S2 } from "../robot/physics.js";

const momentsByRobot = new WeakMap<RobotModel, readonly number[][]>();

/** For each jointed link, its weight in N times its centre, with the weight of all that it carries at the next link's origin. */
function measureMoments(robot: RobotModel): readonly number[][] {
  const { links } = robot;
  const moment = (link: number, rigid: readonly number[] = [0, 0, 0]): number[] => {
    const { massKg, centerM } = links[link].inertial;
    const nextM = links[link + 1]?.originM ?? [0, 0, 0];
    const carriedKg = links.slice(link + 1).reduce((sum, { inertial }) => sum + inertial.massKg, 0);
    return centerM.map((value, i) => GRAVITY_M_S2 * (massKg * value + carriedKg * nextM[i]) + rigid[i]);
  };
  const moments = [moment(0), moment(1), moment(2, moment(3))];
  momentsByRobot.set(robot, moments);
  return moments;
}

/** Writes the torques in N·m that hold the fingers up, with the published masses. Allocates nothing. */
export function gravityTorques(robot: RobotModel, jointsRad: ArrayLike<number>, out: Float64Array): void {
  const [upperNm, middleNm, lowerNm] = momentsByRobot.get(robot) ?? measureMoments(robot);
  for (let j = 0; j < jointsRad.length; j += JOINTS_PER_FINGER) {
    const [cos, sin] = [Math.cos(jointsRad[j]), Math.sin(jointsRad[j])];
    const [middleCos, middleSin] = [Math.cos(jointsRad[j + 1]), Math.sin(jointsRad[j + 1])];
    const lower = jointsRad[j + 1] + jointsRad[j + 2];
    const [lowerCos, lowerSin] = [Math.cos(lower), Math.sin(lower)];
    // In the upper link's frame, in which up is (-sin, 0, cos).
    const lowerY = lowerNm[1] * lowerCos - lowerNm[2] * lowerSin;
    const z =
      upperNm[2] +
      middleNm[1] * middleSin +
      middleNm[2] * middleCos +
      lowerNm[1] * lowerSin +
      lowerNm[2] * lowerCos;
    out[j] = -sin * z - cos * (upperNm[0] + middleNm[0] + lowerNm[0]);
    out[j + 1] = cos * (middleNm[1] * middleCos - middleNm[2] * middleSin + lowerY);
    out[j + 2] = cos * lowerY;
  }
}
