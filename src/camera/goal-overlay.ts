/** Draws a goal over raw images, for people to look at. No observation ever has it. */

import { bayerChannel, IMAGE_WIDTH_PX, splitFrame } from "../robot/image.js";
import { faceColors, type SceneObject } from "../robot/objects.js";
import type { PlainPose } from "../robot/pose.js";
import { axesOf } from "../robot/rotation.js";
import { facesOf } from "./cube-faces.js";
import { project } from "./projection.js";
import type { CameraRig } from "./rig.js";
import { along, minus, plus, scaled, type Vector } from "./vector.js";
import { wireframeOf } from "./wireframe.js";

/** A goal's points, and a pose for each of the first objects. */
export interface Marks {
  readonly pointsM?: readonly Vector[];
  readonly poses?: readonly PlainPose[];
}

interface Stroke {
  readonly pointsM: readonly Vector[];
  /** As `#rrggbb`. */
  readonly color: string;
}

const OUTLINE = "#ffffff";
export const POINT_MARK = { color: "#ffa000", radiusM: 0.008 };
/** A face is marked by a square of its colour, of this share of its width. */
const FACE_MARK = 0.25;
/** Less than a pixel, from any camera. */
const SPACING_M = 0.0005;

/** A copy of the frame, with a ring around each point, and each object's outline at its pose. */
export function withGoal(
  rig: CameraRig,
  frame: Uint8Array,
  { pointsM = [], poses = [] }: Marks,
  objects: readonly SceneObject[],
): Uint8Array {
  const copy = new Uint8Array(frame);
  const strokes = [
    ...poses.slice(0, objects.length).flatMap((pose, i) => objectStrokes(objects[i], pose)),
    ...pointsM.map(ring),
  ];
  for (const [camera, image] of splitFrame(copy).entries()) {
    for (const { pointsM, color } of strokes) {
      const rgb = Buffer.from(color.slice(1), "hex");
      for (const pointM of pointsM) paint(image, project(rig[camera], pointM), rgb);
    }
  }
  return copy;
}

function ring([x, y, z]: Vector): Stroke {
  const { color, radiusM } = POINT_MARK;
  const length = Math.ceil((2 * Math.PI * radiusM) / SPACING_M);
  const angles = Array.from({ length }, (_, i) => (2 * Math.PI * i) / length);
  return {
    color,
    pointsM: angles.map((a) => [x + radiusM * Math.cos(a), y + radiusM * Math.sin(a), z]),
  };
}

/** A box also has each face's colour. */
function objectStrokes(object: SceneObject, pose: PlainPose): Stroke[] {
  const axes = axesOf(pose.orientation);
  const lines = wireframeOf(object).map((line) =>
    line.map((pointM) => plus(pose.position, along(axes, pointM))),
  );
  const colors = faceColors(object);
  const marks = (object.shape === "box" ? facesOf(object, pose) : [])
    .map(({ normal, centerM, cornersM }, face) => ({
      upward: normal[2],
      color: colors[face],
      pointsM: closedLine(
        cornersM.map((cornerM) => plus(centerM, scaled(minus(cornerM, centerM), FACE_MARK))),
      ),
    }))
    // The lowest first, so that the faces which the cameras look down on are drawn over the others.
    .toSorted((a, b) => a.upward - b.upward);
  return [...lines.map((line) => ({ color: OUTLINE, pointsM: closedLine(line) })), ...marks];
}

function closedLine(cornersM: readonly Vector[]): Vector[] {
  return cornersM.flatMap((fromM, k) => {
    const sideM = minus(cornersM[(k + 1) % cornersM.length], fromM);
    const length = Math.ceil(Math.hypot(...sideM) / SPACING_M);
    return Array.from({ length }, (_, i) => plus(fromM, scaled(sideM, i / length)));
  });
}

/** Two pixels by two, so that every channel of the mosaic has one. */
function paint(image: Uint8Array, [x, y]: readonly number[], rgb: Uint8Array): void {
  for (const row of [Math.floor(y), Math.floor(y) + 1]) {
    for (const column of [Math.floor(x), Math.floor(x) + 1]) {
      if (row < 0 || column < 0 || row >= IMAGE_WIDTH_PX || column >= IMAGE_WIDTH_PX) continue;
      image[row * IMAGE_WIDTH_PX + column] = rgb[bayerChannel(row, column)];
    }
  }
}
