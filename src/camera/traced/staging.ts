import type { Fields } from "../../compute/fields.js";
import type { Machine } from "../../compute/machine.js";
import type { Real } from "../../compute/real.js";
import { type Cell, getAll } from "../../compute/statements.js";
import { faceColors } from "../../robot/objects.js";
import { ROBOT_JOINTS } from "../../robot/observation.js";
import type { Scene } from "../../robot/scene.js";
import { snapshotLength } from "../../robot/snapshot.js";
import { type Color, parseColor } from "../shading.js";
import { isPaintedLikeCube } from "../variation.js";
import type { Vector } from "../vector.js";
import { toPaint } from "./paint.js";
import { type Part, Placer } from "./solids.js";

/** One moment of a scene. */
export interface Moment {
  readonly snapshot: readonly number[];
  /** The parameter `object_size`. */
  readonly objectSize: number;
  /** In place of the cube's own. */
  readonly cubeColors?: readonly Color[];
}

/** The cells through which a kernel learns of a moment and of the camera's place. */
export class Staging {
  readonly eye: readonly Cell[];
  readonly objectSize: Cell;
  readonly #fields: Fields;
  readonly #scene: Scene;
  readonly #snapshot: readonly Cell[];
  readonly #cubePaints: readonly Cell[];
  readonly #ownCubePaints: readonly number[];

  constructor(fields: Fields, scene: Scene) {
    this.#fields = fields;
    this.#scene = scene;
    this.eye = fields.shared("eye", 3);
    [this.objectSize] = fields.shared("objectSize", 1);
    this.#snapshot = fields.shared("snapshot", snapshotLength(scene.objects));
    const cube = scene.objects.find(isPaintedLikeCube);
    this.#ownCubePaints = cube ? paintsOf(cube) : [];
    this.#cubePaints = fields.shared("cubePaints", this.#ownCubePaints.length);
  }

  /** Recorded. `spreadRad` is as for a `Placer`. */
  place(spreadRad: Real): Part[] {
    const [{ robot, objects }, snapshot] = [this.#scene, getAll(this.#snapshot)];
    const placer = new Placer(this.#fields, getAll(this.eye), spreadRad);
    const paints = objects.map((one) => (isPaintedLikeCube(one) ? getAll(this.#cubePaints) : paintsOf(one)));
    return [
      ...placer.robot(robot, snapshot.slice(0, ROBOT_JOINTS)),
      ...placer.objects(objects, snapshot.slice(ROBOT_JOINTS), this.objectSize.get(), paints),
    ];
  }

  show(machine: Machine, eyeM: Vector, { snapshot, objectSize, cubeColors }: Moment): void {
    machine.share(this.eye, eyeM);
    machine.share([this.objectSize], [objectSize]);
    machine.share(this.#snapshot, snapshot);
    machine.share(this.#cubePaints, cubeColors?.map(toPaint) ?? this.#ownCubePaints);
  }
}

export const paintsOf = (object: Scene["objects"][number]): number[] =>
  faceColors(object).map((color) => toPaint(parseColor(color)));
