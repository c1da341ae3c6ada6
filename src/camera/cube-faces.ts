import type { CameraCalibration } from "../robot/calibration.js";
import type { SceneObject } from "../robot/objects.js";
import type { PlainPose } from "../robot/pose.js";
import { axesOf } from "../robot/rotation.js";
import { cameraOrigin, project } from "./projection.js";
import { dot, minus, plus, scaled, unit, type Vector } from "./vector.js";

/** In the world frame. */
export interface Face {
  readonly normal: Vector;
  readonly centerM: Vector;
  /** Anticlockwise, seen from outside. Edge `k` runs from corner `k` to the next. */
  readonly cornersM: readonly Vector[];
}

/** In the order of `FACE_NORMALS`. */
export function facesOf({ sizeM }: Pick<SceneObject, "sizeM">, { position, orientation }: PlainPose): Face[] {
  const axes = axesOf(orientation);
  return [0, 1, 2, 3, 4, 5].map((face) => {
    const [axis, side] = [face >> 1, face & 1 ? -1 : 1];
    const halfM = (k: number): number => sizeM[(axis + k) % 3] / 2;
    const normal = scaled(axes[axis], side);
    const centerM = plus(position, scaled(normal, halfM(0)));
    const [u, v] = [scaled(axes[(axis + 1) % 3], halfM(1)), scaled(axes[(axis + 2) % 3], side * halfM(2))];
    const [right, left] = [plus(centerM, u), minus(centerM, u)];
    return { normal, centerM, cornersM: [minus(right, v), plus(right, v), plus(left, v), minus(left, v)] };
  });
}

/** The cosine between a face's normal and the way to a camera. It is above 0 if the camera can see the face. */
export function facing({ normal, centerM }: Face, cameraM: Vector): number {
  return dot(normal, unit(minus(cameraM, centerM)));
}

/** The corners, in pixels, of each face that is turned to a camera. */
export function outlineOf(
  camera: CameraCalibration,
  object: Pick<SceneObject, "sizeM">,
  pose: PlainPose,
): [number, number][][] {
  const cameraM = cameraOrigin(camera);
  return facesOf(object, pose)
    .filter((face) => facing(face, cameraM) > 0)
    .map(({ cornersM }) => cornersM.map((corner) => project(camera, corner)));
}
