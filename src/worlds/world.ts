import { Backend } from "../backend/backend.js";
import type { Driver } from "../backend/driver.js";
import { createFrontend, type Frontend } from "../backend/frontend.js";
import { Link } from "../backend/link.js";
import { LockstepEngine } from "../backend/lockstep.js";
import type { Client } from "../backend/run-control.js";
import { type ImageSource, sceneOf } from "../camera/frame-token.js";
import { renderFrame } from "../camera/renderer.js";
import { RobotError, UnsupportedError } from "../robot/errors.js";
import { Phase } from "../robot/status.js";
import type { EnvSpec } from "./env-spec.js";
import { Environment, type EnvironmentState } from "./environment.js";
import type { ResetOptions } from "./reset-options.js";

export interface WorldState {
  readonly environment: EnvironmentState;
  readonly driver: readonly number[][];
}

/** An environment, and the robot that it runs on. */
export interface World {
  readonly environment: Environment;
  reset(seed: number | undefined, options: ResetOptions): Promise<void>;
  save(): WorldState;
  restore(state: WorldState): Promise<void>;
  close(): Promise<void>;
}

const OWNER: Client = { address: "its own world", connected: true };

function cannotSave(why: string): never {
  throw new UnsupportedError(`this world's state cannot be saved or restored: ${why}`);
}

/** The server's one robot, which the environment controls from each reset until the episode's end. */
export function sharedWorld(spec: EnvSpec, robot: Frontend, client: Client, images: ImageSource): World {
  const environment = new Environment(spec, robot, client, images);
  const refuse = (): never => cannotSave("it runs in real time; use a lockstep server");
  return {
    environment,
    reset: (seed, options) => environment.reset(seed, options),
    save: refuse,
    restore: refuse,
    close: () => environment.release(),
  };
}

/** A robot of its own, in lockstep on this thread. Takes over the driver. */
export async function privateWorld(spec: EnvSpec, driver: Driver): Promise<World> {
  const { config, options } = spec;
  const capacity = options.step_size + 2;
  const link = new Link(Link.allocate({ config, mode: "lockstep", traits: driver.traits }, capacity));
  // Errors reach the agent as terminations.
  const unheard = (): void => {};
  const backend = new Backend(link, driver, unheard);
  const engine = new LockstepEngine(backend);
  const robot = createFrontend(link, engine, unheard);
  const { lifecycle } = backend;
  engine.kick();
  await robot.waiters.until(() => lifecycle.phase !== Phase.STARTING || undefined);
  if (lifecycle.error !== undefined) {
    driver.close();
    throw new RobotError(`the world did not start: ${lifecycle.error}`);
  }

  const environment = new Environment(spec, robot, OWNER, async (token) =>
    renderFrame(spec.rig, sceneOf(token)),
  );
  const snapshots = (): NonNullable<Driver["snapshots"]> =>
    driver.snapshots ?? cannotSave(`the ${driver.traits.name} driver has no save and restore`);

  return {
    environment,
    async reset(seed, fixed): Promise<void> {
      driver.snapshots?.resumeAtNextReset(undefined);
      // Emulated hardware latches its errors, and here nobody else can clear them.
      if (lifecycle.phase === Phase.FAULT) await robot.control.reset(OWNER);
      await environment.reset(seed, fixed);
    },
    save: () => ({
      environment: environment.save(),
      driver: snapshots().save(),
    }),
    async restore(state): Promise<void> {
      snapshots().resumeAtNextReset(state.driver);
      await environment.restore(state.environment);
    },
    close: async () => driver.close(),
  };
}
