import type { RobotConfig } from "../robot/config.js";
import { parseRobotConfig } from "../robot/config-file.js";
import { parseUserFile, type UserFile } from "../robot/user-file.js";
import { readBytes } from "./read-bytes.js";

export function loadRobotConfig(path: string): RobotConfig {
  return parseRobotConfig(readUserFile(path));
}

/** Reads a configuration, calibration or goal file. */
export function readUserFile(path: string): UserFile {
  return parseUserFile(readBytes(path), path);
}
