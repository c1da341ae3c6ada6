/** Presses the fingertips on the table. That tests their sensors, and whether the table is where the angles say. */
import { type Finding, fine, problem, warning } from "../common/finding.js";
import { CUBE, widthOf } from "../robot/objects.js";
import { JOINTS_PER_FINGER } from "../robot/observation.js";
import { robotFor } from "../robot/scene.js";
import { type Motion, meanOf } from "./motion.js";

/** Turned from each tip's own bearing. A fingertip that meets the cube at one place finds the table at another. */
const PLACES = [
  { radiusM: 0.06, turnRad: 0 },
  { radiusM: 0.13, turnRad: 0.5 },
  { radiusM: 0.13, turnRad: -0.5 },
];
const ABOVE_M = widthOf(CUBE) + 0.035;
/** How far into the table the tips aim. The position controller turns that into a few newtons. */
const DEPTH_M = 0.02;
/** Half of it is for the belts, which stretch under the push. */
const TABLE_TOLERANCE_M = 0.012;
/** Of a sensor's reading. The original software warns below the first. The dullest real sensors pass the second. */
const RISE = { good: 0.1, least: 0.02 };

interface Touch {
  /** Of the tip's underside, by the joint angles. */
  readonly heightM: number;
  readonly rise: number;
}

const isOnTable = ({ heightM }: Touch): boolean => Math.abs(heightM) <= TABLE_TOLERANCE_M;

export async function checkFingertips(motion: Motion, hasSensors: boolean): Promise<Finding[]> {
  const { robot, signal } = motion;
  const { initialPositionRad, jointNames } = robot.info;
  const { tipRadiusM } = robotFor(robot.info);
  const tipsM = await robot.forwardKinematics(initialPositionRad, { signal });
  const touches: Touch[][] = tipsM.map(() => []);

  for (const { radiusM, turnRad } of PLACES) {
    const reach = (heightM: number): ReturnType<typeof robot.inverseKinematics> => {
      const bearingsRad = tipsM.map(([x, y]) => Math.atan2(y, x) + turnRad);
      const goalsM = bearingsRad.map((rad) => [radiusM * Math.cos(rad), radiusM * Math.sin(rad), heightM]);
      return robot.inverseKinematics(goalsM, { initialGuess: initialPositionRad, signal });
    };
    const [above, below] = await Promise.all([reach(ABOVE_M), reach(tipRadiusM - DEPTH_M)]);
    if (Math.max(...above.errorsM, ...below.errorsM) > DEPTH_M - TABLE_TOLERANCE_M) continue;

    await motion.moveTo(above.jointPositions);
    const free = meanOf(await motion.hold(), "tipForce");
    await motion.moveTo(below.jointPositions);
    const pressed = await motion.hold();
    await motion.moveTo(above.jointPositions);
    const reachedM = await robot.forwardKinematics(meanOf(pressed, "position"), { signal });
    for (const [f, reading] of meanOf(pressed, "tipForce").entries())
      touches[f].push({ heightM: reachedM[f][2] - tipRadiusM, rise: reading - free[f] });
    const settles = (touch: Touch): boolean => isOnTable(touch) && (!hasSensors || touch.rise >= RISE.least);
    if (touches.every((own) => own.some(settles))) break;
  }
  if (touches[0].length === 0) return [warning("not tested, because the fingertips cannot reach the table")];
  return touches.map((own, f) => judge(jointNames[JOINTS_PER_FINGER * f].split("_")[0], own, hasSensors));
}

function judge(finger: string, touches: readonly Touch[], hasSensors: boolean): Finding {
  if (!touches.some(isOnTable)) {
    const lowestM = Math.min(...touches.map(({ heightM }) => heightM));
    const millimetres = Math.abs(1000 * lowestM).toFixed(0);
    const where = lowestM > 0 ? `stops ${millimetres} mm above` : `gets ${millimetres} mm below`;
    return problem(
      `${finger} ${where} the table, by its angles; ` +
        "clear the arena, and check home_offset_rad and the table's height",
    );
  }
  if (!hasSensors) return fine(`${finger} meets the table`);
  const rise = Math.max(...touches.map((touch) => touch.rise));
  const text = `${finger} meets the table, and its sensor rises by ${rise.toFixed(2)}`;
  if (rise < RISE.least)
    return problem(
      `${text}; check the sensor and its wire to analog input A, or pass --no-tip-sensors if it has none`,
    );
  return rise < RISE.good ? warning(`${text}, which is little`) : fine(text);
}
