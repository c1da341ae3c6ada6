/** What can lie in the arena. Plain data. */
import type { Vector3 } from "./models/model.js";

export interface SceneObject {
  readonly shape: "box" | "sphere" | "capsule";
  /** Its whole extent along each of its own axes. A capsule lies along z. */
  readonly sizeM: Vector3;
  readonly massKg: number;
  /** One for the whole object, or one for each face: +x, -x, +y, -y, +z, -z. */
  readonly colors: readonly string[];
}

export const CUBE: SceneObject = {
  shape: "box",
  sizeM: [0.065, 0.065, 0.065],
  massKg: 0.094,
  colors: ["#ff0000", "#ff00ff", "#00ff00", "#ffff00", "#0000ff", "#00ffff"],
};

export const DIE: SceneObject = {
  shape: "box",
  sizeM: [0.022, 0.022, 0.022],
  massKg: 0.012,
  colors: ["#0a7dcf"],
};

/** Every shape is all points within a radius of a box, which for a capsule is a line, and for a sphere a point. */
export function coreOf({ shape, sizeM }: SceneObject): { halfM: number[]; radiusM: number } {
  const radiusM = shape === "box" ? 0 : sizeM[0] / 2;
  return { halfM: sizeM.map((extentM) => extentM / 2 - radiusM), radiusM };
}

/** The lists that `--object` and a task's `object` name. */
export const OBJECT_LISTS = {
  cube: [CUBE],
  dice: Array<SceneObject>(25).fill(DIE),
  none: [],
} satisfies Record<string, readonly SceneObject[]>;

/** Of a box, in its own frame. */
// biome-ignore format: a table
export const FACE_NORMALS: readonly Vector3[] = [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1]];

/** In the order of `FACE_NORMALS`. */
export const faceColors = ({ colors }: SceneObject): string[] =>
  FACE_NORMALS.map((_, face) => colors[face % colors.length]);

/** Its longest side. */
export const widthOf = ({ sizeM }: SceneObject): number => Math.max(...sizeM);
