/** The flags that make a simulated robot more like one real robot. */

import { type Command, InvalidArgumentError, Option } from "commander";
import type { PhysicsKeys } from "../config/physics-file.js";
import type { RobotBuild } from "../robot/scene.js";
import type { BoardNoise } from "../sim/plugin.js";

export interface SimulationFlags {
  readonly physics?: string;
  readonly encoderNoise?: number;
  readonly velocityNoise?: number;
}

export function physicsOption(fallback = "the simulator's own"): Option {
  return new Option("--physics <file>", `one robot's friction, inertia and strength (default: ${fallback})`);
}

export function addSimulationFlags(command: Command): Command {
  return command
    .addOption(physicsOption())
    .option("--encoder-noise <rad>", "standard deviation of emulated boards' angles", deviationUpTo(0.002))
    .option("--velocity-noise <rad/s>", "standard deviation of their velocities", deviationUpTo(0.5));
}

/** The parser is slow to load, so it is loaded only when there is a file. */
export async function loadPhysics(
  path: string | undefined,
  robot: RobotBuild,
): Promise<PhysicsKeys | undefined> {
  return path === undefined ? undefined : (await import("./read-file.js")).loadPhysicsFile(path, robot);
}

export function boardNoiseOf({ encoderNoise, velocityNoise }: SimulationFlags): BoardNoise | undefined {
  if (encoderNoise === undefined && velocityNoise === undefined) return undefined;
  return { positionRad: encoderNoise ?? 0, velocityRadS: velocityNoise ?? 0 };
}

function deviationUpTo(most: number): (text: string) => number {
  return (text) => {
    if (text.trim() !== "" && Number(text) >= 0 && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Use a number from 0 to ${most}.`);
  };
}
