import { UnsupportedError } from "../common/errors.js";
import type { RobotConfig } from "./config.js";
import { MODEL_NAMES, type ModelName } from "./config.js";
import { EDU, EDU_ARENA } from "./models/edu.js";
import type { Arena, RobotModel } from "./models/model.js";
import { PRO, PRO_ARENA } from "./models/pro.js";
import { listOf, type Objects, type SceneObject } from "./objects.js";
import { ROBOT_JOINTS } from "./observation.js";

/** All that a world is made of. The simulators, the renderer, the tracker and the dashboard read this. Plain data. */
export interface Scene {
  readonly robot: RobotModel;
  readonly arena: Arena;
  readonly objects: readonly SceneObject[];
}

/** What a `RobotConfig` and a robot's `info` both say of its geometry. Release 0.1 said neither, and meant the Pro. */
export interface RobotBuild {
  readonly robotModel?: string;
  readonly baseHeightM?: number;
}

const MODELS: Readonly<Record<ModelName, Omit<Scene, "objects">>> = {
  pro: { robot: PRO, arena: PRO_ARENA },
  edu: { robot: EDU, arena: EDU_ARENA },
};

/** Undefined if the robot's geometry is not known. */
export const modelNameOf = ({ robotModel }: RobotBuild): ModelName | undefined =>
  MODEL_NAMES.find((name) => name === (robotModel || "pro"));

export const hasGeometry = (build: RobotBuild): boolean => modelNameOf(build) !== undefined;

/** Only a whole robot of a known model stands in an arena, with objects and cameras. */
export const hasArena = (config: RobotConfig): boolean =>
  config.jointCount === ROBOT_JOINTS && hasGeometry(config);

/** With the values that release 0.1 left unsaid. */
export const withBuild = <Info extends RobotBuild>(info: Info): Info =>
  info.robotModel ? info : { ...info, robotModel: PRO.name, baseHeightM: PRO.fingerBaseM[2] };

/** So that a build always gives the same object, by which its kinematics and the like are remembered. */
const robotsAtHeight = new Map<string, RobotModel>();

/** Throws an `UnsupportedError` for a robot without geometry, which says that `purpose` needs some. */
export function sceneFor(build: RobotBuild, objects: Objects, purpose = "this"): Scene {
  const name = modelNameOf(build);
  if (!name) {
    throw new UnsupportedError(
      `${purpose} needs the robot's geometry, and its robot_model is ${build.robotModel}; if it is a TriFingerPro or a TriFingerEdu, set robot_model to pro or edu`,
    );
  }
  const { robot, arena } = MODELS[name];
  return { robot: atHeight(robot, build.baseHeightM), arena, objects: listOf(objects) };
}

function atHeight(robot: RobotModel, heightM: number | undefined): RobotModel {
  const [x, y, ownM] = robot.fingerBaseM;
  if (!heightM || heightM === ownM) return robot;
  const key = `${robot.name} ${heightM}`;
  const moved = robotsAtHeight.get(key) ?? { ...robot, fingerBaseM: [x, y, heightM] };
  robotsAtHeight.set(key, moved);
  return moved;
}

export const robotFor = (build: RobotBuild, purpose?: string): RobotModel =>
  sceneFor(build, "none", purpose).robot;
