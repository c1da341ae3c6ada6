import { Backend } from "../../backend/backend.js";
import type { Cancellation } from "../../backend/cancellation.js";
import type { Driver, SavedWorlds } from "../../backend/driver.js";
import { createFrontend, type Frontend } from "../../backend/frontend.js";
import type { Lifecycle } from "../../backend/lifecycle.js";
import { Link } from "../../backend/link.js";
import { LockstepEngine } from "../../backend/lockstep.js";
import type { Client } from "../../backend/run-control.js";
import { RobotError } from "../../common/errors.js";
import { type Scene, sceneFor } from "../../robot/scene.js";
import { Phase } from "../../robot/status.js";
import type { ResetOrder, View, WorldState } from "../group.js";
import { drawnHere } from "../sight.js";
import type { EnvSpec } from "../spec/env-spec.js";
import type { Table } from "../table.js";
import { cannotSave, RobotWorld } from "./robot-world.js";

const OWNER: Client = { address: "its own world", connected: true };

/** A world with a robot of its own, in lockstep on this thread. */
export class PrivateWorld extends RobotWorld {
  readonly #driver: Driver;
  readonly #robot: Frontend;
  readonly #lifecycle: Lifecycle;
  readonly #scene: Scene;

  /** Takes over the driver. */
  static async start(spec: EnvSpec, row: Table, driver: Driver): Promise<PrivateWorld> {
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
    if (lifecycle.error === undefined) return new PrivateWorld(spec, row, driver, robot, lifecycle);
    driver.close();
    throw new RobotError(`the world did not start: ${lifecycle.error}`);
  }

  private constructor(spec: EnvSpec, row: Table, driver: Driver, robot: Frontend, lifecycle: Lifecycle) {
    const scene = sceneFor(spec.config, robot.link.traits.scene ?? "none");
    super(spec, row, robot, OWNER, drawnHere(spec.rig, scene));
    this.#scene = scene;
    this.#driver = driver;
    this.#robot = robot;
    this.#lifecycle = lifecycle;
  }

  override async reset(order: ResetOrder, cancellation?: Cancellation): Promise<void> {
    this.#driver.snapshots?.resumeAtNextReset(undefined);
    // Emulated hardware latches its errors, and here nobody else can clear them.
    if (this.#lifecycle.phase === Phase.FAULT) await this.#robot.control.reset(OWNER);
    await super.reset(order, cancellation);
  }

  override view(): View {
    return { ...super.view(), scene: this.#scene };
  }

  override save(): WorldState {
    return {
      ...this.episodes.save(0),
      driver: this.#snapshots.save(),
      pictures: this.pictures.map((token) => [...token]),
    };
  }

  override async restore(state: WorldState): Promise<void> {
    this.#snapshots.resumeAtNextReset(state.driver);
    await this.resume(state);
  }

  override async close(): Promise<void> {
    this.#driver.close();
  }

  get #snapshots(): SavedWorlds {
    const { snapshots, traits } = this.#driver;
    return snapshots ?? cannotSave(`the ${traits.name} driver has no save and restore`);
  }
}
