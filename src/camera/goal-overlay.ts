/** Draws a goal over raw images, for people to look at. No observation ever has it. */

import { bayerChannel, IMAGE_WIDTH_PX, splitFrame } from "../robot/image.js";
import { FACE_NORMALS, faceColors, type SceneObject } from "../robot/objects.js";
import type { PlainPose } from "../robot/pose.js";
import { axesOf } from "../robot/rotation.js";
import { project } from "./projection.js";
import type { CameraRig } from "./rig.js";
import { along, plus, type Vector } from "./vector.js";

interface Stroke {
  readonly pointsM: readonly Vector[];
  /** As `#rrggbb`. */
  readonly color: string;
}

const OUTLINE = "#ffffff";
const POINT = "#ffa000";
const POINT_RADIUS_M = 0.008;
/** A face is marked by a square of its colour, of this share of its width. */
const FACE_MARK = 0.25;
/** Less than a pixel, from any camera. */
const SPACING_M = 0.0005;

/** A copy of the frame, with a ring around each point, and `object` at the pose `cube`, as its edges with each face's colour. */
export function withGoal(
  rig: CameraRig,
  frame: Uint8Array,
  { pointsM = [], cube }: { readonly pointsM?: readonly Vector[]; readonly cube?: PlainPose },
  object: SceneObject,
): Uint8Array {
  const copy = new Uint8Array(frame);
  const strokes = [...(cube ? boxStrokes(object, cube) : []), ...pointsM.map(ring)];
  for (const [camera, image] of splitFrame(copy).entries()) {
    for (const { pointsM, color } of strokes) {
      const rgb = Buffer.from(color.slice(1), "hex");
      for (const pointM of pointsM) paint(image, project(rig[camera], pointM), rgb);
    }
  }
  return copy;
}

function ring([x, y, z]: Vector): Stroke {
  const length = Math.ceil((2 * Math.PI * POINT_RADIUS_M) / SPACING_M);
  const angles = Array.from({ length }, (_, i) => (2 * Math.PI * i) / length);
  return {
    color: POINT,
    pointsM: angles.map((a) => [x + POINT_RADIUS_M * Math.cos(a), y + POINT_RADIUS_M * Math.sin(a), z]),
  };
}

function boxStrokes(object: SceneObject, { position, orientation }: PlainPose): Stroke[] {
  const { sizeM } = object;
  const axes = axesOf(orientation);
  /** The outline of a square in the plane of a face. */
  const square = (normal: Vector, share: number): Vector[] => {
    const length = Math.ceil((share * Math.max(...sizeM)) / SPACING_M);
    const k = normal.findIndex((value) => value !== 0);
    return Array.from({ length }, (_, i) => (2 * i) / length - 1)
      .flatMap((run) => [
        [run, 1],
        [-run, -1],
        [1, -run],
        [-1, run],
      ])
      .map((inFace) => {
        const local = inFace.map((value) => share * value).toSpliced(k, 0, normal[k]);
        return plus(
          position,
          along(
            axes,
            local.map((value, axis) => (value * sizeM[axis]) / 2),
          ),
        );
      });
  };
  // The lowest first, so that the faces which the cameras look down on are drawn over the others.
  const faces = faceColors(object)
    .map((color, face) => ({ color, normal: FACE_NORMALS[face] }))
    .toSorted((a, b) => along(axes, a.normal)[2] - along(axes, b.normal)[2]);
  return [
    ...faces.map(({ normal }) => ({ color: OUTLINE, pointsM: square(normal, 1) })),
    ...faces.map(({ normal, color }) => ({ color, pointsM: square(normal, FACE_MARK) })),
  ];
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
