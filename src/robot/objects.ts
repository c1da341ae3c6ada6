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

/** That of the Real Robot Challenge 2020. */
export const CUBOID: SceneObject = { ...CUBE, sizeM: [0.02, 0.08, 0.02], massKg: 0.016 };

export const DIE: SceneObject = {
  shape: "box",
  sizeM: [0.022, 0.022, 0.022],
  massKg: 0.012,
  colors: ["#0a7dcf"],
};

/** Every shape is all points within a radius of a box, which for a capsule is a line, and for a sphere a point. */
export function coreOf({ shape, sizeM }: Pick<SceneObject, "shape" | "sizeM">): {
  halfM: number[];
  radiusM: number;
} {
  const radiusM = shape === "box" ? 0 : sizeM[0] / 2;
  return { halfM: sizeM.map((extentM) => extentM / 2 - radiusM), radiusM };
}

/** About each of its own axes, at a uniform density, in m². */
export function inertiaPerKg({ shape, sizeM }: SceneObject): number[] {
  if (shape === "box") return sizeM.map((_, i) => (sizeM[(i + 1) % 3] ** 2 + sizeM[(i + 2) % 3] ** 2) / 12);
  const [r, length] = [sizeM[0] / 2, sizeM[2] - sizeM[0]];
  // The share of the mass that is in the two half spheres.
  const ends = (4 * r) / (4 * r + 3 * length);
  const across =
    (1 - ends) * (r ** 2 / 4 + length ** 2 / 12) +
    ends * (0.4 * r ** 2 + length ** 2 / 4 + (3 * r * length) / 8);
  return [across, across, (1 - ends) * (r ** 2 / 2) + ends * (0.4 * r ** 2)];
}

/** The lists that `--object` and a task's `object` name. */
export const OBJECT_LISTS = {
  cube: [CUBE],
  cuboid: [CUBOID],
  dice: Array<SceneObject>(25).fill(DIE),
  none: [],
} satisfies Record<string, readonly SceneObject[]>;

export type ObjectKind = keyof typeof OBJECT_LISTS;
export const OBJECT_KINDS = Object.keys(OBJECT_LISTS) as ObjectKind[];

/** A list, or the name of one. */
export type Objects = ObjectKind | readonly SceneObject[];

export const listOf = (objects: Objects): readonly SceneObject[] =>
  typeof objects === "string" ? OBJECT_LISTS[objects] : objects;

/** Whether two lists would move alike. Their colours may differ. */
export function areAlike(a: Objects, b: Objects): boolean {
  const bodies = (objects: Objects): string =>
    JSON.stringify(listOf(objects).map(({ shape, sizeM, massKg }) => [shape, sizeM, massKg]));
  return bodies(a) === bodies(b);
}

/** Undefined for a list that has no name. */
export function kindOf(objects: Objects): ObjectKind | undefined {
  const paint = (list: Objects): string => JSON.stringify(listOf(list).map(({ colors }) => colors));
  return OBJECT_KINDS.find((kind) => areAlike(kind, objects) && paint(kind) === paint(objects));
}

/** How many have poses in a camera frame. No tracker tells the real dice apart, so those are seen in images alone. */
export const trackedCount = (objects: Objects): number => (objects === "dice" ? 0 : listOf(objects).length);

/** What the poses in a camera frame are of. Where no object is known of, they are the cube's. */
export const trackedIn = (objects: Objects): Objects => (trackedCount(objects) > 0 ? objects : "cube");

/** For messages, such as "the cube" or "2 boxes and a sphere". */
export function describeObjects(objects: Objects): string {
  const kind = kindOf(objects);
  if (kind) return kind === "none" ? "no object" : `the ${kind}`;
  const shapes = listOf(objects).map(({ shape }) => shape);
  const counted = [...new Set(shapes)].map((shape) => {
    const count = shapes.filter((other) => other === shape).length;
    return count === 1 ? `a ${shape}` : `${count} ${shape === "box" ? "boxes" : `${shape}s`}`;
  });
  return new Intl.ListFormat("en-GB").format(counted);
}

/** Of a box, in its own frame. */
// biome-ignore format: a table
export const FACE_NORMALS: readonly Vector3[] = [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1]];

/** In the order of `FACE_NORMALS`. */
export const faceColors = ({ colors }: SceneObject): string[] =>
  FACE_NORMALS.map((_, face) => colors[face % colors.length]);

/** As the parameter `object_size` makes them. Their masses stay. */
export const resized = (objects: readonly SceneObject[], factor: number): SceneObject[] =>
  objects.map(({ sizeM: [x, y, z], ...rest }) => ({ ...rest, sizeM: [factor * x, factor * y, factor * z] }));

/** Of the ball around the box that holds it. */
export const boundingRadiusM = ({ sizeM }: SceneObject): number => Math.hypot(...sizeM) / 2;

/** Its longest side. */
export const widthOf = ({ sizeM }: SceneObject): number => Math.max(...sizeM);
