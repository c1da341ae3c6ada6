import type { Cancellation } from "../../backend/cancellation.js";
import type { Frontend } from "../../backend/frontend.js";
import { cameraFault } from "../../backend/published-frames.js";
import type { Client } from "../../backend/run-control.js";
import { StepRecord } from "../../backend/step-record.js";
import { frameToken } from "../../camera/frame-token.js";
import type { FrameSource } from "../../camera/sight.js";
import { CameraError, RunEndedError, UnsupportedError } from "../../common/errors.js";
import type { LongWork } from "../../common/long-work.js";
import { PlainMachine } from "../../compute/machine.js";
import { type Action, createAction } from "../../robot/action.js";
import { velocitiesBetween } from "../../robot/motion.js";
import { startOf } from "../../robot/start-parameters.js";
import { ErrorStatus } from "../../robot/status.js";
import { type WorldStart, withReleasedNames } from "../../robot/world-start.js";
import { Recentering } from "../../skills/recenter.js";
import { Episodes } from "../episodes.js";
import type { Change, Peek, ResetOrder, Rollout, View, WorldState } from "../group.js";
import { stepOf } from "../recorded-step.js";
import { imageObserver, type ObserveImages } from "../sight.js";
import type { EnvSpec } from "../spec/env-spec.js";
import type { Table } from "../table.js";
import { measure, trueToken, withoutDoubtfulPose } from "./records.js";

/** Steps this near to expiry may be overwritten while a realtime environment reads them. */
const EXPIRY_MARGIN_STEPS = 100;

const IN_REAL_TIME = "it runs in real time; use a lockstep server";

/**
 * Episodes on a robot, over its time series alone, and so the same for every driver and mode. It controls the robot
 * from each reset until the episode's end. Steps count from the episode's start.
 */
export class RobotWorld {
  /** Of this world alone, which is their world 0. */
  readonly episodes: Episodes;
  readonly #spec: EnvSpec;
  readonly #robot: Frontend;
  readonly #client: Client;
  readonly #realtime: boolean;
  readonly #action: Action;
  readonly #see: ObserveImages;
  protected start: WorldStart = {};
  /** Whether steps go on past the time limit. */
  protected isEndless = false;
  #run = 0;
  /** The episode's step at the run's step 0. Not 0 after `resume`. */
  #firstStep = 0;
  /** The last step that has been given an action. */
  #appended = -1;
  /** The tokens of the last observed step as it was, and of its camera frame. */
  protected pictures: readonly Buffer[] = [];

  /** `row` is this world's row of the table. */
  constructor(spec: EnvSpec, row: Table, robot: Frontend, client: Client, images: FrameSource) {
    const step = stepOf(spec);
    this.episodes = new Episodes(spec, row, step, new PlainMachine(step.memory.fields, 1), "float64");
    this.#spec = spec;
    this.#robot = robot;
    this.#client = client;
    this.#realtime = robot.link.mode === "realtime";
    this.#action = createAction(spec.config.jointCount);
    this.#see = imageObserver(this.episodes, images);
  }

  async reset(order: ResetOrder, cancellation?: Cancellation): Promise<void> {
    await this.#release();
    // A simulator puts the cube there itself.
    if (order.options.recenter && this.#robot.link.traits.hardware) {
      const sweep = new Recentering(this.#robot, this.#client, this.#spec.options.step_size, cancellation);
      await sweep.run().finally(() => this.#release());
      cancellation?.throwIfCancelled();
    }
    this.episodes.begin(0, order);
    this.#enter(-1);
    try {
      await this.#act(this.#spec.firstStep - 1, true);
    } catch (error) {
      await this.#release();
      throw error;
    }
  }

  /** A robot or camera error does not throw: it terminates, with the last observation kept. */
  async step(): Promise<void> {
    const { episodes } = this;
    try {
      await this.#appendThrough(episodes.reached(0) + episodes.delaySteps(0));
      episodes.takeAction(0);
      await this.#act(episodes.reached(0), false);
    } catch (error) {
      if (!(error instanceof RunEndedError || error instanceof CameraError)) throw error;
      const ownRunEnded = error instanceof RunEndedError && this.#robot.steps.run === this.#run;
      episodes.fail(0, ownRunEnded ? this.#robot.link.mailbox.endReason.get() : error.message);
    }
    // Or the last torque would be repeated for as long as the agent takes to reset.
    if (this.#realtime && episodes.isOver(0)) await this.#release();
  }

  view(): View {
    // A copy, or all of the pool that holds it would cross to the other thread.
    return { token: new Uint8Array(this.pictures[0]), goal: this.episodes.goalMarks(0) };
  }

  /** Changes nothing, so it may come at any time. */
  peek(): Peek {
    const { link, steps } = this.#robot;
    const latest = new StepRecord(link);
    link.latest.read(latest);
    return {
      traits: link.traits,
      latestCycle: latest.data,
      run: steps.run,
      running: link.mailbox.runActive && this.#run === steps.run,
      outcome: this.episodes.outcome(0),
      goal: this.episodes.goalMarks(0),
    };
  }

  /** All that a robot can tell of its state. */
  state(_isObserved: boolean): readonly number[] {
    return this.episodes.observedState(0);
  }

  async change(change: Change): Promise<void> {
    this.episodes.change(0, change);
    if (this.#realtime && change.endsEpisode) await this.#release();
  }

  async rollout(_rollout: Rollout, _work: LongWork): Promise<void> {
    cannotSave(IN_REAL_TIME);
  }

  save(): WorldState {
    return cannotSave(IN_REAL_TIME);
  }

  async restore(_state: WorldState): Promise<void> {
    cannotSave(IN_REAL_TIME);
  }

  close(): Promise<void> {
    return this.#release();
  }

  /** The next step starts a run, which the driver must resume where this state was saved. */
  protected async resume(state: WorldState): Promise<void> {
    await this.#release();
    this.episodes.restore(0, state);
    const [, [step]] = state.driver;
    this.#enter(step - 1);
    this.pictures = (state.pictures ?? []).map((bytes) => Buffer.from(bytes));
    await this.#observeImages();
  }

  /** The next run goes on after this step. */
  #enter(appended: number): void {
    const { start, parameters } = this.episodes.of(0);
    this.start = {
      ...startOf(parameters, this.#spec.options.physics !== undefined),
      ...withReleasedNames(start),
    };
    this.#appended = appended;
    this.#firstStep = appended + 1;
  }

  /** Ends the run, so that the robot holds its position and is free. An error on hardware stays latched. */
  async #release(): Promise<void> {
    await this.#robot.control.endRun(this.#client, true);
    this.#run = 0;
  }

  /** Applies the episode's action up to the next point of the grid, and observes that. */
  async #act(reached: number, isReset: boolean): Promise<void> {
    const { episodes } = this;
    const appended = this.#appended;
    episodes.run("act", 0, 1);
    // Only this tells where the action lands. A late one gets fewer steps, or those up to a later point.
    await this.#appendThrough(appended + 1);
    const landed = this.#appended;
    const target = this.isEndless
      ? reached + this.#spec.options.step_size
      : this.#spec.targetOf(reached, landed, isReset ? 1 : undefined);
    // In realtime the delay must be queued now, or a quick agent's next action would cut it short.
    await this.#appendThrough(target + (this.#realtime ? episodes.delaySteps(0) : 0));

    const query = { t: target - this.#firstStep, run: this.#run };
    const reward = await this.#robot.steps.when(query, () => this.#observeSteps(reached + 1, target));
    await this.#observeImages();
    episodes.conclude(0, isReset ? undefined : reward, landed - appended - 1);
  }

  #observeImages(): Promise<void> | undefined {
    const { usesImages, options } = this.#spec;
    return usesImages ? this.#see(0, this.pictures[options.fresh_images ? 0 : 1]) : undefined;
  }

  async #appendThrough(step: number): Promise<void> {
    const { machine, memory } = this.episodes;
    const count = step - this.#appended;
    if (count <= 0) return;
    machine.read(0, memory.command.torque, this.#action.torque);
    machine.read(0, memory.command.position, this.#action.position);
    const actions = Array(count).fill(this.#action);
    const request = { actions, run: this.#run, controllerName: this.#spec.task.id, start: this.start };
    const { t, run } = await this.#robot.control.append(this.#client, request);
    this.#run = run;
    this.#appended = this.#firstStep + t + count - 1;
  }

  /** Leaves the last step observed, and returns the reward. */
  #observeSteps(first: number, last: number): number {
    const [{ episodes }, { task, options, ahead, periodS, usesImages }] = [this, this.#spec];
    const { steps, link } = this.#robot;
    const read = (step: number): StepRecord => steps.read(step - this.#firstStep);
    const failed = read(last).errorStatus !== ErrorStatus.NO_ERROR;
    const seen = read(last + ahead);
    if (failed || seen.errorStatus !== ErrorStatus.NO_ERROR) throw steps.endOf(this.#run);
    const oldest = this.#realtime ? link.series.completed - link.series.length + EXPIRY_MARGIN_STEPS : first;
    const imageFault = usesImages ? cameraFault(seen) : undefined;
    const fault = this.#spec.trackedObjects > 0 ? steps.published.poseFault(seen) : imageFault;
    if (fault !== undefined) throw new CameraError(fault);
    this.pictures = [trueToken(seen, this.start), frameToken(seen.camera)];
    if (options.true_state) {
      // In lockstep the step after the last has been measured already, and the one before may not be kept.
      const poses = [last, last + 1].map((step) => [...read(step).objectPoses]);
      episodes.table.trueStates.set([...poses[ahead], ...velocitiesBetween(poses[0], poses[1], periodS)]);
    }
    let reward = 0;
    for (let step = task.sumsRewards ? Math.min(Math.max(first, oldest), last) : last; step <= last; step++) {
      const record = withoutDoubtfulPose(read(step + ahead), steps.published);
      measure(episodes, record, steps.published, step + ahead);
      episodes.expect(0, step + ahead);
      episodes.run("observe", 0, 1);
      reward += episodes.rewardOf(0, () => record);
    }
    return reward;
  }
}

export function cannotSave(why: string): never {
  throw new UnsupportedError(`this world's state cannot be saved or restored: ${why}`);
}
