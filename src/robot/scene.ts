import { UnsupportedError } from "../common/errors.js";
import type { Arena, RobotModel } from "./models/model.js";
import { PRO, PRO_ARENA } from "./models/pro.js";
import { DIE, OBJECT_LISTS, type SceneObject } from "./objects.js";
import { snapshotLength } from "./snapshot.js";

/** All that a world is made of. The simulators, the renderer, the tracker and the dashboard read this. Plain data. */
export interface Scene {
  readonly robot: RobotModel;
  readonly arena: Arena;
  readonly objects: readonly SceneObject[];
}

/** The names of `OBJECT_LISTS`. */
export const OBJECTS = ["cube", "dice", "none"] as const;
export type ObjectKind = (typeof OBJECTS)[number];

/** What a `RobotConfig` and a robot's `info` both say of its geometry. Release 0.1 said neither, and meant the Pro. */
export interface RobotBuild {
  readonly robotModel?: string;
  readonly baseHeightM?: number;
}

export const hasGeometry = ({ robotModel }: RobotBuild): boolean => (robotModel || "pro") === "pro";

/** Throws an `UnsupportedError` for a robot without geometry, which says that `purpose` needs some. */
export function sceneFor(build: RobotBuild, object: ObjectKind, purpose = "this"): Scene {
  if (!hasGeometry(build)) {
    throw new UnsupportedError(
      `${purpose} needs the robot's geometry, and its robot_model is ${build.robotModel}; if it is a TriFingerPro or a TriFingerEdu, set robot_model to pro or edu`,
    );
  }
  return { robot: PRO, arena: PRO_ARENA, objects: OBJECT_LISTS[object] };
}

export const robotFor = (build: RobotBuild, purpose?: string): RobotModel =>
  sceneFor(build, "none", purpose).robot;

// For the environments and the dashboard, which do not read a `Scene` yet.
export { ROBOT_JOINTS as SCENE_JOINTS } from "./observation.js";
export { POSE_LENGTH } from "./snapshot.js";
export const DICE_COUNT = OBJECT_LISTS.dice.length;
export const DIE_WIDTH_M = DIE.sizeM[0];
export const DIE_COLOR = DIE.colors[0];
export const OBJECT_COUNTS: Readonly<Record<ObjectKind, number>> = { cube: 1, dice: DICE_COUNT, none: 0 };
export const sceneLength = (object: ObjectKind): number => snapshotLength(OBJECT_LISTS[object]);
export const objectOfScene = (length: number): ObjectKind | undefined =>
  OBJECTS.find((object) => sceneLength(object) === length);
