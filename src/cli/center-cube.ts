import type { ObjectPose } from "../client/index.js";
import { RobotError } from "../common/errors.js";
import type { Scene } from "../robot/scene.js";
import { CENTERED_M, planStroke, waitingTipsM } from "../skills/sweep.js";
import { between, type Fingers, type Point, PUT_IT_BACK } from "./fingers.js";

const MAX_STROKES = 12;
const TRAVEL_STEPS = 500;
const STEPS_PER_M = 5000;
/** Between points this near, a straight line of the joints is as good as one of the tip. */
const KNOT_M = 0.03;

export const offCenterM = ({ position: [x, y] }: ObjectPose): number => Math.hypot(x, y);
export const isCentered = (cube: ObjectPose): boolean => offCenterM(cube) <= CENTERED_M;

/** Pushes the cube to where all three fingers reach it, and returns its pose there. */
export async function centerCube(fingers: Fingers, scene: Scene, start: ObjectPose): Promise<ObjectPose> {
  const waitingM: readonly Point[] = waitingTipsM(scene, 0);
  let cube = start;
  await fingers.moveTips(waitingM, TRAVEL_STEPS);
  for (let strokes = 0; !isCentered(cube); strokes++) {
    if (strokes === MAX_STROKES) {
      throw new RobotError(
        `after ${MAX_STROKES} pushes the cube is still ${(100 * offCenterM(cube)).toFixed(1)} cm off centre; ${PUT_IT_BACK}`,
      );
    }
    const { finger, pathM } = planStroke(scene, cube);
    let fromM = waitingM[finger];
    for (const toM of [...pathM, fromM]) {
      const lengthM = Math.hypot(...toM.map((m, axis) => m - fromM[axis]));
      const knots = Math.ceil(lengthM / KNOT_M);
      for (let knot = 1; knot <= knots; knot++) {
        const tipsM = waitingM.with(finger, between(fromM, toM, knot / knots));
        await fingers.moveTips(tipsM, Math.ceil((STEPS_PER_M * lengthM) / knots), (share) => share);
      }
      fromM = toM;
    }
    cube = await fingers.findCube();
  }
  return cube;
}
