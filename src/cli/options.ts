import { InvalidArgumentError, Option } from "commander";
import { DEFAULT_HOST, DEFAULT_PORT } from "../common/address.js";
import type { RobotConfig } from "../robot/config.js";
import { MODEL_NAMES, type ModelName } from "../robot/config.js";
import { DEFAULT_CONFIGS } from "../robot/default-configs.js";
import { OBJECT_KINDS, type Objects } from "../robot/objects.js";
import type { Diagnostic } from "../robot/status.js";
import { TRIFINGER_PRO } from "../robot/trifinger-pro.js";

export function configOption(): Option {
  return new Option("--config <file>", "robot configuration in YAML (default: the TriFingerPro)");
}

/** The parser is slow to load, so it is loaded only when there is a file. */
export async function loadConfig(path: string | undefined): Promise<RobotConfig> {
  return path === undefined ? TRIFINGER_PRO : (await import("./read-file.js")).loadRobotConfig(path);
}

export function robotOption(fallback = "what --config describes, or pro"): Option {
  return new Option("--robot <model>", `which TriFinger it is (default: ${fallback})`).choices(MODEL_NAMES);
}

export interface RobotFlags {
  readonly config?: string;
  readonly robot?: ModelName;
}

/** The configuration that `--config` and `--robot` give together, and what to say of its model if a file had a part in that. */
export async function loadRobot({ config, robot }: RobotFlags): Promise<[RobotConfig, Diagnostic?]> {
  if (config === undefined) return [DEFAULT_CONFIGS[robot ?? "pro"]];
  return (await import("./read-file.js")).loadDescribedConfig(config, robot);
}

export function objectOption(fallback = "cube"): Option {
  const wanted = `${OBJECT_KINDS.join(", ")}, a JSON list, or a file with one under "objects"`;
  return new Option("--object <object>", `what lies in the arena: ${wanted} (default: ${fallback})`);
}

/** The parser is slow to load, so it is loaded only for a list. */
export async function loadObjects(given: string | undefined): Promise<Objects | undefined> {
  if (given === undefined) return undefined;
  return (
    OBJECT_KINDS.find((kind) => kind === given) ?? (await import("./read-file.js")).loadObjectList(given)
  );
}

export function addressOption(): Option {
  return new Option("--address <host:port>", "the server")
    .env("TRIFINGER_ADDRESS")
    .default(`${DEFAULT_HOST}:${DEFAULT_PORT}`);
}

export function parsePort(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new InvalidArgumentError("Use a whole number from 0 to 65535.");
}

/** An empty host would mean every interface, which nobody should get by accident. */
export function parseHost(text: string): string {
  if (text.trim() === "") throw new InvalidArgumentError("Use an address such as 127.0.0.1.");
  return text.replace(/^\[(.*)\]$/, "$1");
}

export function parseCount(text: string): number {
  if (/^[1-9]\d{0,2}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Use a whole number from 1 to 999.");
}
