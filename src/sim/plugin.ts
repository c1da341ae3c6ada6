import type { Driver } from "../backend/driver.js";
import { InvalidArgumentError } from "../common/errors.js";
import type { RobotConfig } from "../robot/config.js";
import type { Physics } from "../robot/physics.js";
import type { ObjectKind } from "../robot/scene.js";
import { hasArena } from "../robot/scene.js";
import type { Report } from "../robot/status.js";
import { SimulatedDriver } from "./simulated-driver.js";
import type { Simulator } from "./simulator.js";

/** Standard deviations at the joint. */
export interface BoardNoise {
  readonly positionRad: number;
  readonly velocityRadS: number;
}

export interface PluginContext {
  readonly config: RobotConfig;
  /** The value of `--object`, or `none` for a rig with no arena. */
  readonly object: ObjectKind;
  readonly periodS: number;
  /** Whether steps have deadlines, so that slow first steps are worth taking in advance. */
  readonly realtime: boolean;
  /** From `--physics`. A simulator that has `takesBasePhysics` takes these in place of its nominal values. */
  readonly physics?: Physics;
  /** For emulated boards, from `--encoder-noise` and `--velocity-noise`. */
  readonly boardNoise?: BoardNoise;
  /** Reaches the log and the diagnostics stream, without blocking. */
  readonly report: Report;
}

export function pluginContext(
  config: RobotConfig,
  object: ObjectKind,
  report: Report,
  realtime = false,
): PluginContext {
  return {
    config,
    object: hasArena(config) ? object : "none",
    periodS: config.timing.periodUs / 1e6,
    realtime,
    report,
  };
}

/** The default export of a module given to `--driver`. */
export type Plugin = (context: PluginContext) => Simulator | Driver | Promise<Simulator | Driver>;

/** Calls a plug-in, checks what it returns, and wraps a simulator in a driver. */
export async function createDriver(name: string, plugin: Plugin, context: PluginContext): Promise<Driver> {
  const made = await plugin(context);
  if (typeof made !== "object" || made === null) {
    throw new InvalidArgumentError(`${name} returned ${made}; it must return a Simulator or a Driver`);
  }
  if (context.physics && !("takesBasePhysics" in made && made.takesBasePhysics)) {
    made.close?.();
    throw new InvalidArgumentError(
      `${name} lacks takesBasePhysics, so it would ignore a physics file; use it without one`,
    );
  }
  if ("traits" in made) {
    requireMethods(name, "Driver", made, ["reset", "observe", "apply", "close"]);
    return made;
  }
  requireMethods(name, "Simulator", made, ["reset", "step", "observe"]);
  return new SimulatedDriver(name, made, context.config);
}

function requireMethods<Made>(name: string, kind: string, made: Made, methods: (keyof Made)[]): void {
  const missing = methods.filter((method) => typeof made[method] !== "function");
  if (missing.length === 0) return;
  throw new InvalidArgumentError(
    `what ${name} returned lacks ${missing.join(", ")}; a ${kind} has ${methods.join(", ")} (and only a Driver has traits)`,
  );
}
