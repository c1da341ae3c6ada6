/** Turns a scene into solids in the world frame. */
import {
  CUBE_FACES,
  CUBE_WIDTH_M,
  drawnShapes,
  FINGER_BASE_M,
  FINGER_LINKS,
  FINGER_YAWS_RAD,
} from "../robot/geometry.js";
import { JOINTS_PER_FINGER } from "../robot/observation.js";
import { axesOf, fromRotationVector, multiply } from "../robot/rotation.js";
import { DIE_COLOR, DIE_WIDTH_M, objectOfScene, POSE_LENGTH, SCENE_JOINTS } from "../robot/scene.js";
import { type Color, parseColor } from "./shading.js";
import { along, plus, scaled, type Vector } from "./vector.js";

export interface WorldCapsule {
  readonly fromM: Vector;
  readonly toM: Vector;
  readonly radiusM: number;
  readonly color: Color;
}

export interface WorldCube {
  readonly centerM: Vector;
  readonly axes: readonly Vector[];
  readonly widthM: number;
  /** Of the faces +x, −x, +y, −y, +z and −z. */
  readonly colors: readonly Color[];
}

const LINK_COLORS = FINGER_LINKS.map(({ color }) => parseColor(color));
const CUBE = { widthM: CUBE_WIDTH_M, colors: CUBE_FACES.map(({ color }) => parseColor(color)) };
const DIE = { widthM: DIE_WIDTH_M, colors: CUBE_FACES.map(() => parseColor(DIE_COLOR)) };

export function fingerCapsules(scene: readonly number[]): WorldCapsule[] {
  return FINGER_YAWS_RAD.flatMap((yawRad, finger) => {
    let originM: Vector = FINGER_BASE_M;
    let orientation = fromRotationVector(0, 0, yawRad);
    return FINGER_LINKS.flatMap((link, j) => {
      originM = plus(originM, along(axesOf(orientation), link.originM));
      if (link.axis) {
        const [x, y, z] = scaled(link.axis, scene[JOINTS_PER_FINGER * finger + j]);
        orientation = multiply(orientation, fromRotationVector(x, y, z));
      }
      const axes = axesOf(orientation);
      return drawnShapes(link).map(({ fromM, toM, radiusM }) => ({
        fromM: plus(originM, along(axes, fromM)),
        toM: plus(originM, along(axes, toM)),
        radiusM,
        color: LINK_COLORS[j],
      }));
    });
  });
}

export function objectCubes(scene: readonly number[]): WorldCube[] {
  const look = objectOfScene(scene.length) === "dice" ? DIE : CUBE;
  const cubes: WorldCube[] = [];
  for (let at = SCENE_JOINTS; at < scene.length; at += POSE_LENGTH) {
    const axes = axesOf(scene.slice(at + 3, at + POSE_LENGTH));
    cubes.push({ centerM: scene.slice(at, at + 3), axes, ...look });
  }
  return cubes;
}
