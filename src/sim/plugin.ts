import type { Driver } from "../backend/driver.js";
import { InvalidArgumentError, UnsupportedError } from "../common/errors.js";
import type { RobotConfig } from "../robot/config.js";
import {
  areAlike,
  describeObjects,
  kindOf,
  listOf,
  type ObjectKind,
  type Objects,
  type SceneObject,
} from "../robot/objects.js";
import type { Physics } from "../robot/physics.js";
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
  /** What `--object` or a task puts in the arena. Empty for a rig with none. */
  readonly objects: readonly SceneObject[];
  /** That list's name, or `other`. */
  readonly object: ObjectKind | "other";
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
  wanted: Objects,
  report: Report,
  realtime = false,
): PluginContext {
  const objects = hasArena(config) ? listOf(wanted) : [];
  return {
    config,
    objects,
    object: kindOf(objects) ?? "other",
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
    return holding(name, context, made);
  }
  requireMethods(name, "Simulator", made, ["reset", "step", "observe"]);
  if (made.objects) requireMethods(name, "Simulator with objects", made, ["observeObjects"]);
  return holding(name, context, new SimulatedDriver(name, made, context.config));
}

/** A plug-in may ignore the lists that release 0.1 had, since one of them is the default. Any other was asked for. */
function holding(name: string, { object, objects }: PluginContext, driver: Driver): Driver {
  const { scene: simulated, tracksObject } = driver.traits;
  // A driver's own camera frames have room for one pose.
  const scene = simulated ?? (tracksObject && objects.length > 1 ? "cube" : undefined);
  if (["cube", "dice", "none"].includes(object) || scene === undefined || areAlike(scene, objects))
    return driver;
  driver.close();
  throw new UnsupportedError(
    `${name} cannot simulate ${describeObjects(objects)}, for it holds ${describeObjects(scene)}; use sim or fast, or give the plug-in objects and observeObjects`,
  );
}

function requireMethods<Made>(name: string, kind: string, made: Made, methods: (keyof Made)[]): void {
  const missing = methods.filter((method) => typeof made[method] !== "function");
  if (missing.length === 0) return;
  throw new InvalidArgumentError(
    `what ${name} returned lacks ${missing.join(", ")}; a ${kind} has ${methods.join(", ")} (and only a Driver has traits)`,
  );
}
