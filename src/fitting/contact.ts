import type { Vector } from "../camera/vector.js";
import { widthOf } from "../robot/objects.js";
import { JOINTS_PER_FINGER } from "../robot/observation.js";
import type { Scene } from "../robot/scene.js";
import { type Clearance, clearances } from "./clearance.js";

/** Covers a real robot's calibration, and the way that a finger goes between two looks. */
const MARGIN_M = 0.01;
const MARGIN_RAD = 0.05;
/** How far an object may have moved since the cameras saw it. */
const DRIFT_M = 0.03;
/** Above the lowest reading so far, since each real sensor has an offset of its own. */
const PRESSED_READING = 0.15;

/** Tells which fingers may be touching something. It is shown a recording's moments in order. */
export class ContactWatch {
  readonly #lowestReadings: number[] = [];
  readonly #scene: Scene;

  /** Every object is taken to be as large as the scene's first. */
  constructor(scene: Scene) {
    this.#scene = scene;
  }

  mayTouch(
    jointsRad: readonly number[],
    tipForce: readonly number[],
    objectsM?: readonly Vector[],
  ): boolean[] {
    return clearances(this.#scene, jointsRad).map((finger, f) => {
      this.#lowestReadings[f] = Math.min(this.#lowestReadings[f] ?? Infinity, tipForce[f]);
      return (
        tipForce[f] > this.#lowestReadings[f] + PRESSED_READING ||
        this.#scene.robot.endStopsRad.some(
          (stopRad, j) => Math.abs(jointsRad[JOINTS_PER_FINGER * f + j]) > stopRad - MARGIN_RAD,
        ) ||
        Math.min(finger.tableM, finger.barrierM, finger.otherFingersM) < MARGIN_M ||
        isNearObject(finger, widthOf(this.#scene.objects[0]), objectsM)
      );
    });
  }
}

/** An object that nobody tracks is taken to be anywhere on the table. */
function isNearObject(finger: Clearance, widthM: number, objectsM: readonly Vector[] | undefined): boolean {
  const isLow = finger.tableM < widthM + MARGIN_M;
  const isLifted = (centerM: Vector): boolean => centerM[2] > widthM / 2 + MARGIN_M;
  if (!objectsM) return isLow;
  return objectsM.some(
    (centerM) =>
      (isLow || isLifted(centerM)) && finger.toPointM(centerM) < (Math.sqrt(3) * widthM) / 2 + DRIFT_M,
  );
}
