import type { Vector } from "../camera/vector.js";
import { CUBE_WIDTH_M, END_STOPS_RAD } from "../robot/geometry.js";
import { JOINTS_PER_FINGER } from "../robot/observation.js";
import { type Clearance, clearances } from "./clearance.js";

/** Covers a real robot's calibration, and the way that a finger goes between two looks. */
const MARGIN_M = 0.01;
const MARGIN_RAD = 0.05;
/** Half the cube's diagonal, and what the cube may have moved since the cameras saw it. */
const OBJECT_REACH_M = (Math.sqrt(3) * CUBE_WIDTH_M) / 2 + 0.03;
/** Above the lowest reading so far, since each real sensor has an offset of its own. */
const PRESSED_READING = 0.15;

/** Tells which fingers may be touching something. It is shown a recording's moments in order. */
export class ContactWatch {
  readonly #lowestReadings: number[] = [];

  mayTouch(
    jointsRad: readonly number[],
    tipForce: readonly number[],
    objectsM?: readonly Vector[],
  ): boolean[] {
    return clearances(jointsRad).map((finger, f) => {
      this.#lowestReadings[f] = Math.min(this.#lowestReadings[f] ?? Infinity, tipForce[f]);
      return (
        tipForce[f] > this.#lowestReadings[f] + PRESSED_READING ||
        END_STOPS_RAD.some(
          (stopRad, j) => Math.abs(jointsRad[JOINTS_PER_FINGER * f + j]) > stopRad - MARGIN_RAD,
        ) ||
        Math.min(finger.tableM, finger.barrierM, finger.otherFingersM) < MARGIN_M ||
        isNearObject(finger, objectsM)
      );
    });
  }
}

/** An object that nobody tracks is taken to be a cube, anywhere on the table. */
function isNearObject(finger: Clearance, objectsM: readonly Vector[] | undefined): boolean {
  const isLow = finger.tableM < CUBE_WIDTH_M + MARGIN_M;
  const isLifted = (centerM: Vector): boolean => centerM[2] > CUBE_WIDTH_M / 2 + MARGIN_M;
  if (!objectsM) return isLow;
  return objectsM.some(
    (centerM) => (isLow || isLifted(centerM)) && finger.toPointM(centerM) < OBJECT_REACH_M,
  );
}
