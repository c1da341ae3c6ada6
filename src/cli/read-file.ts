import { parseRobotConfig } from "../config/config-file.js";
import { type PhysicsKeys, parsePhysics } from "../config/physics-file.js";
import { parseUserFile, type UserFile } from "../config/user-file.js";
import type { RobotConfig } from "../robot/config.js";
import { readBytes } from "./read-bytes.js";

export function loadRobotConfig(path: string): RobotConfig {
  return parseRobotConfig(readUserFile(path));
}

export function loadPhysicsFile(path: string): PhysicsKeys {
  return parsePhysics(readUserFile(path));
}

/** Reads a configuration, calibration, physics or goal file. */
export function readUserFile(path: string): UserFile {
  return parseUserFile(readBytes(path), path);
}
