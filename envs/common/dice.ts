/** What a dice task needs: goals, starts, and masks of the camera images. */
import { type Paint, paintMask } from "../../src/camera/paints.js";
import { picturesOf } from "../../src/camera/picture.js";
import type { CameraRig } from "../../src/camera/rig.js";
import { fillCube } from "../../src/camera/silhouette.js";
import type { Random } from "../../src/compute/random.js";
import { FRAME_PIXELS, IMAGE_PIXELS, splitFrame } from "../../src/robot/image.js";
import type { PlainPose } from "../../src/robot/pose.js";
import { fromRotationVector } from "../../src/robot/rotation.js";
import { CELL_WIDTH_M, cellFits, DICE_COUNT, GRID_RADIUS_M } from "../goals/rearrange-dice.js";

export type Positions = readonly (readonly number[])[];

/** Real dice and simulated ones have nearly the same colour. */
export const DIE_PAINT: Paint = { hueDeg: 204, saturation: 0.9, brightness: 0.8 };
/** A little wider than a die, as a tolerance. */
const GOAL_WIDTH_M = 0.026;
const LINES = Array.from({ length: 17 }, (_, i) => (i - 8) * CELL_WIDTH_M);
const CELLS = LINES.flatMap((x) => LINES.filter((y) => cellFits(x, y)).map((y) => [x, y, CELL_WIDTH_M / 2]));

export function sampleCells(random: Random): Positions {
  const free = [...CELLS];
  return Array.from({ length: DICE_COUNT }, () => free.splice(random.integer(0, free.length - 1), 1)[0]);
}

/** Anywhere on the table, with any yaw, and no two touching. */
export function scatterDice(random: Random): PlainPose[] {
  const diagonalM = Math.SQRT2 * CELL_WIDTH_M;
  const radiusM = GRID_RADIUS_M - diagonalM / 2;
  const poses: PlainPose[] = [];
  while (poses.length < DICE_COUNT) {
    const [x, y] = [random.uniform(-radiusM, radiusM), random.uniform(-radiusM, radiusM)];
    const isClear = ({ position }: PlainPose): boolean =>
      Math.hypot(position[0] - x, position[1] - y) > diagonalM;
    if (Math.hypot(x, y) > radiusM || !poses.every(isClear)) continue;
    const orientation = fromRotationVector(0, 0, random.uniform(0, 2 * Math.PI));
    poses.push({ position: [x, y, CELL_WIDTH_M / 2], orientation });
  }
  return poses;
}

/** For each camera, 255 where a die may appear, and 0 elsewhere. */
export function goalMasks(rig: CameraRig, goal: Positions): Uint8Array {
  const masks = new Uint8Array(FRAME_PIXELS);
  for (const [i, mask] of splitFrame(masks).entries()) {
    for (const position of goal) fillCube(rig[i], position, GOAL_WIDTH_M, mask);
  }
  return masks;
}

/** For each camera, 255 where its raw image shows dice, and 0 elsewhere. */
export function diceMasks(images: Uint8Array): Uint8Array {
  const masks = new Uint8Array(FRAME_PIXELS);
  for (const [camera, picture] of picturesOf(images).entries()) {
    masks.set(paintMask(picture, DIE_PAINT), camera * IMAGE_PIXELS);
  }
  return masks;
}
