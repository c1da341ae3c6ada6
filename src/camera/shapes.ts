/** Turns a scene and a snapshot of it into solids in the world frame. */
import { drawnShapes, type RobotModel } from "../robot/models/model.js";
import { coreOf, faceColors } from "../robot/objects.js";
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

/** A round object has no box, and a box has no capsule. */
export function objectSolids(
  { objects }: Scene,
  snapshot: readonly number[],
): { boxes: WorldBox[]; capsules: WorldCapsule[] } {
  const [boxes, capsules]: [WorldBox[], WorldCapsule[]] = [[], []];
  for (const [i, { position, orientation }] of posesIn(snapshot, ROBOT_JOINTS).entries()) {
    const [object, axes] = [objects[i], axesOf(orientation)];
    const colors = faceColors(object).map(parseColor);
    const { halfM, radiusM } = coreOf(object);
    const [fromM, toM] = [-1, 1].map((side) => plus(position, scaled(axes[2], side * halfM[2])));
    if (object.shape === "box") boxes.push({ centerM: position, axes, sizeM: object.sizeM, colors });
    else capsules.push({ fromM, toM, radiusM, color: colors[0] });
  }
  return { boxes, capsules };
}
