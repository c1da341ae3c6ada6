import { actionLimitMessage } from "../../backend/backend.js";
import { StepRecord } from "../../backend/step-record.js";
import { frameToken } from "../../camera/frame-token.js";
import { RobotError } from "../../common/errors.js";
import { BLOCK_WORLDS } from "../../compute/back-ends/translate.js";
import { Kernel } from "../../compute/machine.js";
import { jointStatus, type KernelStatus } from "../../compute/program.js";
import { ROBOT_JOINTS } from "../../robot/observation.js";
import { TRUE_STATE_LENGTH } from "../../robot/state.js";
import { trueStartRad } from "../../robot/world-start.js";
import { Bodies } from "../../sim/fast/bodies.js";
import { type FastRobot, recordFastRobot } from "../../sim/fast/fast-robot.js";
import { cameraTraits } from "../../sim/simulated-camera.js";
import { Episodes } from "../episodes.js";
import {
  type Change,
  type Errors,
  type Group,
  NEXT_EPISODE,
  type Peek,
  type ResetOrder,
  type Rollout,
  type View,
  type WorldState,
} from "../group.js";
import { stepOf } from "../recorded-step.js";
import { imageObserver, type ObserveImages } from "../sight.js";
import type { EnvSpec } from "../spec/env-spec.js";
import { rowCount, type Table } from "../table.js";
import { rollOutKernel } from "./fast-rollout.js";

/** So many worlds do each stage of a step together, so that their cells stay in the processor's cache between stages. */
const CHUNK_WORLDS = 4 * BLOCK_WORLDS;

/** What a world is in the middle of. */
const [IDLE, RESETTING, STEPPING] = [0, 1, 2];

/** Worlds in one kernel of the fast simulator, with the timing of a `RobotWorld`. */
export class FastGroup implements Group {
  readonly #spec: EnvSpec;
  readonly #robot: FastRobot;
  readonly #kernel: Kernel;
  readonly #bodies: Bodies;
  readonly #episodes: Episodes;
  readonly #see: ObserveImages;
  readonly #record: StepRecord;
  readonly #runs: Uint32Array;
  readonly #doing: Uint8Array;
  /** The robot step at which each world stands, and the one at which it is to stop. */
  readonly #now: Float64Array;
  readonly #until: Float64Array;
  readonly #rewards: Float64Array;
  /** Those that are pushed in their next step. */
  readonly #wrenches = new Map<number, readonly number[]>();
  /** The worlds of a chunk that are on their way. */
  readonly #moving = new Int32Array(CHUNK_WORLDS);

  constructor(spec: EnvSpec, table: Table) {
    const count = rowCount(table);
    this.#spec = spec;
    this.#robot = recordFastRobot(spec.scene);
    const step = stepOf(spec, this.#robot.memory.fields);
    this.#kernel = new Kernel(step.memory.fields, count);
    this.#bodies = new Bodies(this.#kernel, this.#robot.memory, spec.config);
    this.#episodes = new Episodes(spec, table, step, this.#kernel, "float32");
    this.#see = imageObserver(this.#episodes, spec.scene);
    this.#record = new StepRecord({ config: spec.config, traits: this.#traits });
    this.#runs = new Uint32Array(count);
    this.#doing = new Uint8Array(count);
    [this.#now, this.#until, this.#rewards] = [0, 1, 2].map(() => new Float64Array(count));
  }

  /** The programs that these worlds run. */
  get programs(): readonly [FastRobot["program"], Episodes["program"]] {
    return [this.#robot.program, this.#episodes.program];
  }

  reset(orders: ReadonlyMap<number, ResetOrder>): Promise<Errors> {
    return this.#inChunks((world) => {
      const order = orders.get(world);
      if (order) this.#beginReset(world, order);
    });
  }

  step(): Promise<Errors> {
    return this.#inChunks((world) =>
      this.#episodes.isOver(world) ? this.#beginReset(world, NEXT_EPISODE) : this.#beginStep(world),
    );
  }

  async view(world: number): Promise<View> {
    // A copy, or all of the pool that holds it would cross to the other thread.
    const token = new Uint8Array(this.#trueToken(world));
    return { token, scene: this.#spec.scene, goal: this.#episodes.goalMarks(world) };
  }

  async peek(world: number): Promise<Peek> {
    const [kernel, { memory }, record] = [this.#kernel, this.#robot, this.#recordOf(world)];
    kernel.read(world, memory.desired.torque, record.desired.torque);
    kernel.read(world, memory.desired.position, record.desired.position);
    kernel.read(world, memory.torque, record.applied.torque);
    const [run, outcome, goal] = [
      this.#runs[world],
      this.#episodes.outcome(world),
      this.#episodes.goalMarks(world),
    ];
    return { traits: this.#traits, latestCycle: record.data.slice(), run, running: run > 0, outcome, goal };
  }

  async save(): Promise<WorldState[]> {
    return Array.from(this.#now, (now, world) => ({
      ...this.#episodes.save(world),
      wrenches: this.#wrenches.get(world),
      driver: [this.#bodies.save(world), [now], ...this.#robot.frames.save(this.#kernel, world)],
    }));
  }

  async restore(states: ReadonlyMap<number, WorldState>): Promise<Errors> {
    const [kernel, robot] = [this.#kernel, this.#robot];
    for (const [world, state] of states) {
      const [bodies, [now], ...frames] = state.driver;
      this.#episodes.restore(world, state);
      this.#bodies.restore(world, bodies);
      robot.frames.place(kernel, world, state.episode.parameters, now, frames);
      kernel.fill(world, [robot.steps, robot.wait], 0);
      this.#push(world, state.wrenches);
      this.#now[world] = now;
      this.#runs[world]++;
    }
    // With no steps to take, this only hands over the command, and measures.
    kernel.run(robot.program, "advance", 0, kernel.count);
    for (const world of this.#spec.usesImages ? states.keys() : []) await this.#observeImages(world);
    if (this.#spec.options.with_state) this.#readStates(0, kernel.count);
    return this.#episodes.errors;
  }

  async readState(isObserved: boolean): Promise<void> {
    const [{ count }, { states }] = [this.#kernel, this.#episodes.table];
    if (!isObserved) return this.#readStates(0, count);
    for (let world = 0; world < count; world++)
      states.set(this.#episodes.observedState(world), world * this.#robot.state.length);
  }

  async change(changes: ReadonlyMap<number, Change>): Promise<void> {
    for (const [world, change] of changes) {
      this.#episodes.change(world, change);
      if (change.motion || change.parameters) this.#bodies.move(world, change.motion);
      if (change.wrenches) this.#push(world, change.wrenches);
    }
  }

  rollout(rollout: Rollout): Promise<void> {
    return rollOutKernel(this.#episodes, this.#robot, rollout);
  }

  async kernel(): Promise<KernelStatus> {
    return jointStatus(this.programs.map(({ status }) => status));
  }

  /** The kernel's memory is collected with the group. */
  async close(): Promise<void> {}

  async #inChunks(begin: (world: number) => void): Promise<Errors> {
    const { count } = this.#kernel;
    this.#doing.fill(IDLE);
    for (let from = 0; from < count; from += CHUNK_WORLDS) {
      const to = Math.min(from + CHUNK_WORLDS, count);
      for (let world = from; world < to; world++) begin(world);
      this.#move(from, to);
      for (let world = from; world < to; world++) {
        if (this.#doing[world] === IDLE) continue;
        if (this.#spec.usesImages) await this.#observeImages(world);
        this.#conclude(world);
      }
      if (this.#spec.options.with_state) this.#readStates(from, to);
    }
    return this.#episodes.errors;
  }

  #beginReset(world: number, order: ResetOrder): void {
    const { config, firstStep } = this.#spec;
    const { start, parameters } = this.#episodes.begin(world, order);
    const startRad = trueStartRad(
      { ...start, jointOffsetsRad: parameters.joint_offset_rad },
      config.initialPositionRad,
    );
    this.#bodies.reset(world, startRad, start.objectPoses);
    this.#robot.frames.place(this.#kernel, world, parameters);
    this.#push(world, undefined);
    this.#runs[world]++;
    this.#now[world] = 0;
    this.#aim(world, RESETTING, 0, firstStep);
  }

  #beginStep(world: number): void {
    const episodes = this.#episodes;
    const reached = episodes.reached(world);
    const landing = reached + episodes.delaySteps(world) + 1;
    episodes.takeAction(world);
    this.#aim(world, STEPPING, landing, this.#spec.targetOf(reached, landing));
  }

  /** `landing` is the first robot step to get the new action, and `target` the last. */
  #aim(world: number, doing: number, landing: number, target: number): void {
    this.#doing[world] = doing;
    this.#until[world] = target + this.#spec.ahead;
    this.#rewards[world] = 0;
    this.#kernel.set(world, this.#robot.wait, landing - this.#now[world]);
  }

  /** Brings the worlds of a chunk to where they are going. A task that sums its rewards is observed at each robot step. */
  #move(from: number, to: number): void {
    const [episodes, kernel, moving, now, until] = [
      this.#episodes,
      this.#kernel,
      this.#moving,
      this.#now,
      this.#until,
    ];
    const stride = this.#spec.task.sumsRewards ? 1 : Infinity;
    let count = 0;
    for (let world = from; world < to; world++) if (this.#doing[world] !== IDLE) moving[count++] = world;
    if (count > 0) episodes.run("act", from, to);
    while (count > 0) {
      for (let i = 0; i < count; i++) {
        const world = moving[i];
        const steps = Math.min(
          until[world] - now[world],
          this.#doing[world] === STEPPING ? stride : Infinity,
        );
        kernel.set(world, this.#robot.steps, steps);
        now[world] += steps;
        episodes.expect(world, now[world]);
      }
      kernel.run(this.#robot.program, "advance", from, to);
      for (let i = 0; i < count; i++) this.#checkFault(moving[i]);
      episodes.run("observe", from, to);
      const moved = count;
      count = 0;
      for (let i = 0; i < moved; i++) {
        const world = moving[i];
        if (this.#doing[world] === IDLE) continue;
        this.#rewards[world] += episodes.rewardOf(world, this.#recordOf);
        if (now[world] < until[world]) moving[count++] = world;
      }
    }
  }

  #checkFault(world: number): void {
    const { maxActions } = this.#spec.config.run;
    const fault =
      this.#bodies.findFault(world) ??
      (this.#now[world] >= maxActions ? actionLimitMessage(maxActions) : undefined);
    if (fault === undefined) return;
    if (this.#doing[world] === RESETTING)
      throw new RobotError(`the episode stopped before its first observation: ${fault}`);
    this.#episodes.fail(world, fault);
    this.#doing[world] = IDLE;
  }

  #conclude(world: number): void {
    const { table } = this.#episodes;
    this.#episodes.conclude(world, this.#doing[world] === STEPPING ? this.#rewards[world] : undefined, 0);
    if (this.#wrenches.size > 0) this.#push(world, undefined);
    if (!this.#spec.options.true_state) return;
    const { objectPoses, objectVelocities } = this.#robot.memory;
    this.#kernel.read(world, objectPoses, table.trueStates, world * TRUE_STATE_LENGTH);
    this.#kernel.read(
      world,
      objectVelocities,
      table.trueStates,
      world * TRUE_STATE_LENGTH + objectPoses.length,
    );
  }

  #push(world: number, wrenches: readonly number[] | undefined): void {
    const cells = this.#robot.memory.objectWrenches;
    if (this.#wrenches.delete(world)) this.#kernel.fill(world, cells, 0);
    if (!wrenches) return;
    this.#wrenches.set(world, wrenches);
    this.#kernel.write(world, cells, wrenches);
  }

  #readStates(from: number, to: number): void {
    const { program, state } = this.#robot;
    this.#kernel.run(program, "locateTips", from, to);
    for (let world = from; world < to; world++)
      this.#kernel.read(world, state, this.#episodes.table.states, world * state.length);
  }

  #observeImages(world: number): Promise<void> {
    const isFresh = this.#spec.options.fresh_images;
    return this.#see(world, isFresh ? this.#trueToken(world) : frameToken(this.#recordOf(world).camera));
  }

  #trueToken(world: number): Buffer {
    const [snapshot, objectSize] = [this.#bodies.snapshot(world), this.#episodes.objectSize(world)];
    return frameToken({ publishedId: 0, snapshot, objectSize });
  }

  /** The step at which a world stands, as a control loop would have recorded it. Good until the next call. */
  readonly #recordOf = (world: number): StepRecord => {
    const [kernel, { memory, frame }, record] = [this.#kernel, this.#robot, this.#record];
    const [{ measured }, { robot, camera }] = [this.#episodes.memory.sensors, record];
    const periodMs = this.#spec.config.timing.periodUs / 1000;
    record.t = this.#now[world];
    record.timestampMs = record.t * periodMs;
    kernel.read(world, measured.position, robot.position);
    kernel.read(world, measured.velocity, robot.velocity);
    kernel.read(world, measured.torque, robot.torque);
    kernel.read(world, measured.tipForce, robot.tipForce);
    kernel.read(world, memory.objectPoses, record.objectPoses);
    kernel.read(world, frame, camera.snapshot);
    camera.timestampMs = (record.t - kernel.get(world, measured.frameAgeSteps)) * periodMs;
    if (record.objectPoses.length === 0) {
      camera.objectPose.orientation[3] = 1;
      return record;
    }
    camera.confidence = 1;
    camera.objectSize = this.#episodes.objectSize(world);
    for (let i = 0; i < 3; i++) camera.objectPose.position[i] = camera.snapshot[ROBOT_JOINTS + i];
    for (let i = 0; i < 4; i++) camera.objectPose.orientation[i] = camera.snapshot[ROBOT_JOINTS + 3 + i];
    return record;
  };

  get #traits(): Peek["traits"] {
    return { name: "fast", hardware: false, lockstep: true, ...cameraTraits(this.#spec.scene.objects) };
  }
}
