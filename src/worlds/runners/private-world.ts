import { Backend } from "../../backend/backend.js";
import type { Cancellation } from "../../backend/cancellation.js";
import type { Driver, SavedWorlds } from "../../backend/driver.js";
import { createFrontend, type Frontend } from "../../backend/frontend.js";
import type { Lifecycle } from "../../backend/lifecycle.js";
import { Link } from "../../backend/link.js";
import { LockstepEngine } from "../../backend/lockstep.js";
import type { Client } from "../../backend/run-control.js";
import { frameToken, snapshotOf } from "../../camera/frame-token.js";
import { RobotError } from "../../common/errors.js";
import type { LongWork } from "../../common/long-work.js";
import { type Scene, sceneFor } from "../../robot/scene.js";
import { startOf } from "../../robot/start-parameters.js";
import { motionIn, tipReadingsIn, toStateRow } from "../../robot/state.js";
import { Phase } from "../../robot/status.js";
import { SimulatedDriver } from "../../sim/simulated-driver.js";
import type { Change, ResetOrder, Rollout, View, WorldState } from "../group.js";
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
  /** The driver, if it lets its state be read and set. */
  readonly #simulated: SimulatedDriver | undefined;
  /** The state at the observed step, once the simulator no longer tells it. */
  #truth: readonly number[] | undefined;
  #wrenches: readonly number[] | undefined;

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
    super(spec, row, robot, OWNER, scene);
    this.#scene = scene;
    this.#simulated = driver instanceof SimulatedDriver && driver.handles ? driver : undefined;
    this.#driver = driver;
    this.#robot = robot;
    this.#lifecycle = lifecycle;
  }

  override async reset(order: ResetOrder, cancellation?: Cancellation): Promise<void> {
    this.#driver.snapshots?.resumeAtNextReset(undefined);
    this.#truth = undefined;
    this.#wrenches = undefined;
    this.#simulated?.push([], 0);
    // Emulated hardware latches its errors, and here nobody else can clear them.
    if (this.#lifecycle.phase === Phase.FAULT) await this.#robot.control.reset(OWNER);
    await super.reset(order, cancellation);
  }

  override async step(): Promise<void> {
    if (this.#wrenches) this.#simulated?.push(this.#wrenches, this.episodes.spec.options.step_size);
    this.#truth = undefined;
    this.#wrenches = undefined;
    await super.step();
  }

  override state(isObserved: boolean): readonly number[] {
    const { spec, machine, memory } = this.episodes;
    const handles = this.#simulated?.handles;
    if (isObserved || !handles) return super.state(isObserved);
    // The control loop has applied the observed step's action already.
    const tipReadings = machine.read(0, memory.sensors.measured.tipForce, [] as number[]);
    this.#truth ??= toStateRow(spec.scene, handles.read(spec.ahead ? "now" : "before"), tipReadings);
    return this.#truth;
  }

  /** A new state or new physics is a saved world that is edited and restored. */
  override async change(change: Change): Promise<void> {
    await super.change(change);
    this.#wrenches = change.wrenches ?? this.#wrenches;
    if (!(change.motion || change.parameters) || !this.#simulated) return;
    const [{ spec, table }, saved] = [this.episodes, this.save()];
    const start = startOf(saved.episode.parameters, spec.options.physics !== undefined);
    const [base, baseBefore] = [start.physics?.base, this.start.physics?.base];
    // A belt that has been made rigid would keep its stretch, as an error of the encoder.
    const stiffens = baseBefore?.beltNmPerRad !== undefined && !base?.beltNmPerRad;
    if (!change.motion && !stiffens && !base === !baseBefore) return this.restore(saved);
    const truth = this.state(false);
    const motion = { ...motionIn(truth, spec.scene.objects.length), ...change.motion };
    const driver = this.#simulated.edited(
      saved.driver,
      start,
      table.timeIndex[0],
      motion,
      stiffens || change.motion?.jointsRad !== undefined,
    );
    const shown = frameToken({ publishedId: 0, snapshot: [...motion.jointsRad, ...motion.poses] });
    await this.restore({
      ...saved,
      driver,
      truth: toStateRow(spec.scene, motion, tipReadingsIn(truth)),
      pictures: saved.pictures?.with(0, [...shown]),
    });
  }

  override async rollout({ actions, states, steps, count, first }: Rollout, work: LongWork): Promise<void> {
    const [{ table, errors }, saved] = [this.episodes, this.save()];
    this.isEndless = true;
    try {
      for (let row = first; row < steps * count; row += count) {
        if (work.needsPause) await work.pause();
        table.actions.set(actions.subarray(row * table.actions.length, (row + 1) * table.actions.length));
        if (errors.size === 0) await this.step();
        states.set(this.state(false), row * table.states.length);
      }
    } finally {
      this.isEndless = false;
      await this.restore(saved);
    }
  }

  override view(): View {
    const { token, goal } = super.view();
    // The size may have been set since the last step.
    const content = { snapshot: snapshotOf(this.#scene, token), objectSize: this.episodes.objectSize(0) };
    return { token: new Uint8Array(frameToken({ publishedId: 0, ...content })), goal, scene: this.#scene };
  }

  override save(): WorldState {
    return {
      ...this.episodes.save(0),
      truth: this.#simulated && this.state(false),
      wrenches: this.#wrenches,
      driver: this.#snapshots.save(),
      pictures: this.pictures.map((token) => [...token]),
    };
  }

  override async restore(state: WorldState): Promise<void> {
    this.#snapshots.resumeAtNextReset(state.driver);
    await this.resume(state);
    this.#simulated?.push([], 0);
    this.#wrenches = state.wrenches;
    this.#truth = state.truth ?? this.#stateOf(state);
  }

  /** Release 0.1 saved the simulator alone, which is one robot step further than what was observed. */
  #stateOf({ driver }: WorldState): number[] | undefined {
    const motion = this.#simulated?.motionOf(driver, this.start);
    return motion && toStateRow(this.episodes.spec.scene, motion, tipReadingsIn(super.state(true)));
  }

  override async close(): Promise<void> {
    this.#driver.close();
  }

  get #snapshots(): SavedWorlds {
    const { snapshots, traits } = this.#driver;
    return snapshots ?? cannotSave(`the ${traits.name} driver has no save and restore`);
  }
}
