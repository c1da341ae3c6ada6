/**
 * A scene is all that simulated cameras can see move, as one array: the nine joint angles in rad, then each
 * object's position and orientation, as in a `Pose`.
 */

import type { RobotConfig } from "./config.js";
import { FINGER_YAWS_RAD } from "./geometry.js";
import type { Arena, RobotModel } from "./models/model.js";
import { PRO, PRO_ARENA } from "./models/pro.js";
import { OBJECT_LISTS, type SceneObject } from "./objects.js";
import { JOINTS_PER_FINGER } from "./observation.js";

/** What can lie in the arena. */
export const OBJECTS = ["cube", "dice", "none"] as const;
export type ObjectKind = (typeof OBJECTS)[number];

export const DICE_COUNT = 25;
export const DIE_WIDTH_M = 0.022;
export const DIE_COLOR = "#0a7dcf";

export const SCENE_JOINTS = FINGER_YAWS_RAD.length * JOINTS_PER_FINGER;
export const POSE_LENGTH = 7;
export const OBJECT_COUNTS: Readonly<Record<ObjectKind, number>> = { cube: 1, dice: DICE_COUNT, none: 0 };

export function sceneLength(object: ObjectKind): number {
  return SCENE_JOINTS + POSE_LENGTH * OBJECT_COUNTS[object];
}

/** Undefined if no scene has this length. */
export function objectOfScene(length: number): ObjectKind | undefined {
  return OBJECTS.find((object) => sceneLength(object) === length);
}

/** All that a world is made of. The simulators, the renderer, the tracker and the dashboard read this. Plain data. */
export interface Scene {
  readonly robot: RobotModel;
  readonly arena: Arena;
  readonly objects: readonly SceneObject[];
}

export function sceneFor(_config: RobotConfig, object: ObjectKind): Scene {
  return { robot: PRO, arena: PRO_ARENA, objects: OBJECT_LISTS[object] };
}
