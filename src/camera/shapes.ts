/** Turns a scene and a snapshot of it into solids in the world frame. */
import { drawnShapes, type RobotModel } from "../robot/models/model.js";
import { faceColors } from "../robot/objects.js";
import { JOINTS_PER_FINGER, ROBOT_JOINTS } from "../robot/observation.js";
import { axesOf, fromRotationVector, multiply } from "../robot/rotation.js";
import type { Scene } from "../robot/scene.js";
import { posesIn } from "../robot/snapshot.js";
import { type Color, parseColor } from "./shading.js";
import { along, plus, scaled, type Vector } from "./vector.js";

export interface WorldCapsule {
  readonly fromM: Vector;
  readonly toM: Vector;
  readonly radiusM: number;
  readonly color: Color;
}

export interface WorldBox {
  readonly centerM: Vector;
  readonly axes: readonly Vector[];
  readonly sizeM: Vector;
  /** Of the faces +x, −x, +y, −y, +z and −z. */
  readonly colors: readonly Color[];
}

export function fingerCapsules(robot: RobotModel, jointsRad: readonly number[]): WorldCapsule[] {
  const colors = robot.links.map(({ color }) => parseColor(color));
  return robot.fingerYawsRad.flatMap((yawRad, finger) => {
    let originM: Vector = robot.fingerBaseM;
    let orientation = fromRotationVector(0, 0, yawRad);
    return robot.links.flatMap((link, j) => {
      originM = plus(originM, along(axesOf(orientation), link.originM));
      if (link.axis) {
        const [x, y, z] = scaled(link.axis, jointsRad[JOINTS_PER_FINGER * finger + j]);
        orientation = multiply(orientation, fromRotationVector(x, y, z));
      }
      const axes = axesOf(orientation);
      return drawnShapes(link).map(({ fromM, toM, radiusM }) => ({
        fromM: plus(originM, along(axes, fromM)),
        toM: plus(originM, along(axes, toM)),
        radiusM,
        color: colors[j],
      }));
    });
  });
}

export function objectBoxes({ objects }: Scene, snapshot: readonly number[]): WorldBox[] {
  return posesIn(snapshot, ROBOT_JOINTS).map(({ position, orientation }, i) => ({
    centerM: position,
    axes: axesOf(orientation),
    sizeM: objects[i].sizeM,
    colors: faceColors(objects[i]).map(parseColor),
  }));
}
