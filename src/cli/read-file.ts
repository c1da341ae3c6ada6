import { existsSync } from "node:fs";
import { InvalidArgumentError } from "../common/errors.js";
import { parseShallowJson } from "../common/nesting.js";
import { parseRobotConfig } from "../config/config-file.js";
import { parseObjects } from "../config/object-list.js";
import { type PhysicsKeys, parsePhysics } from "../config/physics-file.js";
import { describeModel } from "../config/robot-model.js";
import { parseUserFile, type UserFile } from "../config/user-file.js";
import type { ModelName, RobotConfig } from "../robot/config.js";
import { isDefault } from "../robot/default-configs.js";
import { OBJECT_KINDS, type SceneObject } from "../robot/objects.js";
import type { RobotBuild } from "../robot/scene.js";
import type { Diagnostic } from "../robot/status.js";
import { readBytes } from "./read-bytes.js";

export function loadRobotConfig(path: string): RobotConfig {
  return parseRobotConfig(readUserFile(path));
}

/** The same, with what start-up says of its model. */
export function loadDescribedConfig(path: string, asked?: ModelName): [RobotConfig, Diagnostic] {
  return describedConfig(readUserFile(path), asked);
}

export function describedConfig(file: UserFile, asked?: ModelName): [RobotConfig, Diagnostic] {
  const config = parseRobotConfig(file, asked);
  return [
    config,
    describeModel(config, asked !== undefined || "robot_model" in file.value || isDefault(config)),
  ];
}

export function loadPhysicsFile(path: string, robot?: RobotBuild): PhysicsKeys {
  return parsePhysics(readUserFile(path), robot);
}

/** From JSON text, or from the file of that name. */
export function loadObjectList(given: string): readonly SceneObject[] {
  if (/^\s*[[{]/.test(given))
    return parseObjects({ value: { objects: [parseShallowJson("--object", given)].flat() } });
  if (existsSync(given)) return parseObjects(readUserFile(given));
  throw new InvalidArgumentError(
    `--object ${given} is neither an object nor a file; use ${OBJECT_KINDS.join(", ")}, a JSON list or the path of one`,
  );
}

/** Reads a configuration, calibration, physics or goal file. */
export function readUserFile(path: string): UserFile {
  return parseUserFile(readBytes(path), path);
}
