/**
 * A scene's capsules and boxes in recorded arithmetic, for kernels whose lanes are pixels. One routine places them, once
 * for an image, and another casts rays at them. All places are given from the camera, along the table's axes.
 */
import { cosAndSin } from "../../compute/elementary.js";
import type { Fields } from "../../compute/fields.js";
import { axesOf } from "../../compute/quaternion.js";
import {
  abs,
  add,
  and,
  type Condition,
  clamp,
  div,
  less,
  max,
  mul,
  neg,
  type Real,
  select,
  sqrt,
  sub,
} from "../../compute/real.js";
import { when } from "../../compute/statements.js";
import {
  type Axes,
  cross,
  dot,
  into,
  minus,
  norm,
  outOf,
  plus,
  scale,
  TINY,
  UP,
  type Vector,
} from "../../compute/vector.js";
import { linkFrames, ofFinger } from "../../robot/chain.js";
import { drawnShapes, type RobotModel } from "../../robot/models/model.js";
import { coreOf, type SceneObject } from "../../robot/objects.js";
import { POSE_LENGTH } from "../../robot/snapshot.js";
import { parseColor } from "../shading.js";
import { toPaint } from "./paint.js";

export type Capsule = { fromM: Vector; axis: Vector; lengthM: Real; radiusM: Real; paint: Real };
/** `eyeM` is the camera's place in the box's own frame. `paints` are in the order of `FACE_NORMALS`. */
export type Box = { eyeM: Vector; axes: Axes; halfM: Vector; paints: Vector };

/** Its functions load from the cells that placing it has filled. */
export type Solid = {
  /** 0 for the robot, and for an object its place in the list, from 1. */
  readonly label: number;
  mayMeet(ray: Vector): Condition;
} & ({ readonly capsule: () => Capsule } | { readonly box: () => Box });

/** Solids that one test rules out together. */
export interface Part {
  mayMeet(ray: Vector): Condition;
  readonly solids: readonly Solid[];
}

/** Below this, in m, a capsule points at the camera, and lies in no one plane with it. */
const END_ON_M = 1e-4;

/** Records the placing of solids. */
export class Placer {
  readonly #fields: Fields;
  readonly #eyeM: Vector;
  readonly #spreadRad: Real;

  /** A ray that `mayMeet` is asked about stands for all those within `spreadRad` of it. */
  constructor(fields: Fields, eyeM: Vector, spreadRad: Real) {
    this.#fields = fields;
    this.#eyeM = eyeM;
    this.#spreadRad = spreadRad;
  }

  /** A part for each link. */
  robot(robot: RobotModel, jointsRad: Vector): Part[] {
    return robot.fingerYawsRad.flatMap((_, finger) =>
      linkFrames(robot, finger, ofFinger(jointsRad, finger).map(cosAndSin)).map(({ origin, axes }, j) => {
        const [shapes, paint] = [drawnShapes(robot.links[j]), toPaint(parseColor(robot.links[j].color))];
        const placed = (pointM: Vector): Vector => minus(plus(origin, outOf(axes, pointM)), this.#eyeM);
        const ends = shapes.flatMap(({ fromM, toM, radiusM }) =>
          [fromM, toM].map((atM) => ({ atM, radiusM })),
        );
        const middleM = scale(plus(...ends.map(({ atM }) => atM)), 1 / ends.length);
        const reachM = max(...ends.map(({ atM, radiusM }) => add(norm(minus(atM, middleM)), radiusM)));
        const solids = shapes.map(({ fromM, toM, radiusM }) => {
          const lengthM = norm(minus(toM, fromM));
          const axis = outOf(axes, lengthM === 0 ? UP : scale(minus(toM, fromM), div(1, lengthM)));
          return this.#capsule(0, { fromM: placed(fromM), axis, lengthM, radiusM, paint });
        });
        return { mayMeet: this.#ball(placed(middleM), reachM), solids };
      }),
    );
  }

  /** `poses` are as in a snapshot, and `size` is the parameter `object_size`. */
  objects(objects: readonly SceneObject[], poses: Vector, size: Real, paints: readonly Vector[]): Part[] {
    return objects.map((object, i) => {
      const pose = poses.slice(POSE_LENGTH * i, POSE_LENGTH * (i + 1));
      const [centerM, axes] = [minus(pose.slice(0, 3), this.#eyeM), axesOf(pose.slice(3))];
      const core = coreOf(object);
      const [halfM, radiusM] = [scale(core.halfM, size), mul(core.radiusM, size)];
      const mayMeet = this.#ball(centerM, add(norm(halfM), radiusM));
      if (object.shape === "box") {
        const box = this.#keep({ eyeM: scale(into(axes, centerM), -1), axes, halfM, paints: paints[i] });
        return { mayMeet, solids: [{ label: i + 1, mayMeet: () => true, box }] };
      }
      const [fromM, lengthM] = [minus(centerM, scale(axes[2], halfM[2])), mul(2, halfM[2])];
      const capsule = { fromM, axis: axes[2], lengthM, radiusM, paint: paints[i][0] };
      return { mayMeet, solids: [this.#capsule(i + 1, capsule)] };
    });
  }

  /** Seen from the camera, a capsule lies near the plane through its axis, and within the ball around it. */
  #capsule(label: number, capsule: Capsule): Solid {
    const { fromM, axis, lengthM, radiusM } = capsule;
    const normal = cross(fromM, axis);
    const nearestM = norm(plus(fromM, scale(axis, clamp(neg(dot(fromM, axis)), 0, lengthM))));
    const plane = this.#keep({
      normal: scale(normal, div(1, max(norm(normal), END_ON_M))),
      sine: add(div(radiusM, max(nearestM, TINY)), this.#spreadRad),
    });
    const halfM = mul(0.5, lengthM);
    const mayMeetBall = this.#ball(plus(fromM, scale(axis, halfM)), add(halfM, radiusM));
    const mayMeet = (ray: Vector): Condition => {
      const { normal, sine } = plane();
      return and(less(abs(dot(ray, normal)), sine), mayMeetBall(ray));
    };
    return { label, mayMeet, capsule: this.#keep(capsule) };
  }

  #ball(centerM: Vector, radiusM: Real): Part["mayMeet"] {
    const widenedM = add(radiusM, mul(this.#spreadRad, norm(centerM)));
    const tangentSquared = sub(dot(centerM, centerM), mul(widenedM, widenedM));
    const isOutside = less(0, tangentSquared);
    const ball = this.#keep({ centerM, tangentM: select(isOutside, sqrt(tangentSquared), -1 / TINY) });
    return (ray) => {
      const { centerM, tangentM } = ball();
      return less(tangentM, dot(ray, centerM));
    };
  }

  /** Stores the values that are not constants, and returns what loads them all in a later routine. */
  #keep<Values extends Record<string, Nested>>(values: Values): () => Values {
    const store = (value: Nested): (() => Nested) => {
      if (typeof value === "number") return () => value;
      if (!("operator" in value)) {
        const parts = value.map(store);
        return () => parts.map((load) => load());
      }
      const [cell] = this.#fields.shared(`placed ${this.#fields.sharedLength}`, 1);
      cell.set(value);
      return () => cell.get();
    };
    const loads = Object.entries(values).map(([name, value]) => [name, store(value)] as const);
    return () => Object.fromEntries(loads.map(([name, load]) => [name, load()])) as Values;
  }
}

type Nested = Real | readonly Nested[];

/** Runs `visit` for each solid that the ray may meet. */
export function nearRay(parts: readonly Part[], ray: Vector, visit: (solid: Solid) => void): void {
  for (const { mayMeet, solids } of parts) {
    when(mayMeet(ray), () => {
      for (const solid of solids) when(solid.mayMeet(ray), () => visit(solid));
    });
  }
}
