import type { Cancellation } from "../../backend/cancellation.js";
import type { Frontend } from "../../backend/frontend.js";
import { cameraFault } from "../../backend/published-frames.js";
import type { Client } from "../../backend/run-control.js";
import { StepRecord } from "../../backend/step-record.js";
import type { ImageSource } from "../../camera/frame-token.js";
import { CameraError, RunEndedError, UnsupportedError } from "../../common/errors.js";
import { type Action, createAction } from "../../robot/action.js";
import { sceneLength } from "../../robot/scene.js";
import { ErrorStatus } from "../../robot/status.js";
import { Recentering } from "../../skills/recenter.js";
import { CONFIDENT } from "../../tracking/estimate.js";
import { toRobotAction } from "../actions.js";
import { Episode, type EpisodeState } from "../episode.js";
import type { Peek, ResetOrder, WorldState } from "../group.js";
import type { EnvSpec } from "../spec/env-spec.js";
import type { Table } from "../table.js";
import { velocitiesBetween } from "../true-state.js";

/** Steps this near to expiry may be overwritten while a realtime environment reads them. */
const EXPIRY_MARGIN_STEPS = 100;

const IN_REAL_TIME = "it runs in real time; use a lockstep server";

/** A world's place in its environment. */
export interface Seat {
  readonly spec: EnvSpec;
  readonly table: Table;
  readonly row: number;
}

/**
 * Episodes on a robot, over its time series alone, and so the same for every driver and mode. It controls the robot
 * from each reset until the episode's end.
 */
export class RobotWorld {
  readonly episode: Episode;
  readonly #spec: EnvSpec;
  readonly #robot: Frontend;
  readonly #client: Client;
  readonly #realtime: boolean;
  readonly #action: Action;
  #run = 0;
  /** The episode's step at the run's step 0. Not 0 after `resume`. */
  #firstStep = 0;

  constructor({ spec, table, row }: Seat, robot: Frontend, client: Client, images: ImageSource) {
    const { scene } = robot.link.traits;
    this.episode = new Episode(spec, table, row, images, scene ? sceneLength(scene) : 0);
    this.#spec = spec;
    this.#robot = robot;
    this.#client = client;
    this.#realtime = robot.link.mode === "realtime";
    this.#action = createAction(spec.config.jointCount);
  }

  async reset({ seed, options }: ResetOrder, cancellation?: Cancellation): Promise<void> {
    await this.#release();
    // A simulator puts the cube there itself.
    if (options.recenter && this.#robot.link.traits.hardware) {
      const sweep = new Recentering(this.#robot, this.#client, this.#spec.options.step_size, cancellation);
      await sweep.run().finally(() => this.#release());
      cancellation?.throwIfCancelled();
    }
    this.episode.begin(seed, options);
    this.#firstStep = 0;
    try {
      await this.#act(true);
    } catch (error) {
      await this.#release();
      throw error;
    }
  }

  /** A robot or camera error does not throw: it terminates, with the last observation kept. */
  async step(): Promise<void> {
    const { episode } = this;
    try {
      await this.#appendThrough(episode.progress.reached + episode.progress.delaySteps);
      episode.takeAction();
      await this.#act(false);
    } catch (error) {
      if (!(error instanceof RunEndedError || error instanceof CameraError)) throw error;
      const ownRunEnded = error instanceof RunEndedError && this.#robot.steps.run === this.#run;
      episode.fail(ownRunEnded ? this.#robot.link.mailbox.endReason.get() : error.message);
    }
    // Or the last torque would be repeated for as long as the agent takes to reset.
    if (this.#realtime && episode.isOver) await this.#release();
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
      outcome: this.episode.outcome,
      goal: this.episode.goalMarks,
    };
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
  protected async resume(state: EpisodeState): Promise<void> {
    await this.#release();
    this.#firstStep = state.episode.appended + 1;
    await this.episode.restore(state);
  }

  /** Ends the run, so that the robot holds its position and is free. An error on hardware stays latched. */
  async #release(): Promise<void> {
    await this.#robot.control.endRun(this.#client, true);
    this.#run = 0;
  }

  /** Applies the episode's action up to the next point of the grid, and observes that. */
  async #act(isReset: boolean): Promise<void> {
    const { episode } = this;
    const { progress } = episode;
    const { reached, appended } = progress;
    // Only this tells where the action lands. A late one gets fewer steps, or those up to a later point.
    await this.#appendThrough(appended + 1);
    const landed = progress.appended;
    const target = episode.targetOf(landed, isReset ? 1 : this.#spec.options.step_size);
    // In realtime the delay must be queued now, or a quick agent's next action would cut it short.
    await this.#appendThrough(target + (this.#realtime ? progress.delaySteps : 0));

    const query = { t: target - this.#firstStep, run: this.#run };
    let reward = await this.#robot.steps.when(query, () => this.#observeSteps(reached + 1, target));
    if (this.#spec.usesImages) reward += await episode.observeImages();
    episode.conclude(target, isReset ? 0 : reward, landed - appended - 1);
  }

  async #appendThrough(step: number): Promise<void> {
    const { progress } = this.episode;
    const { task, options } = this.#spec;
    const count = step - progress.appended;
    if (count <= 0) return;
    toRobotAction(options.action_type, progress, this.#action);
    const actions = Array(count).fill(this.#action);
    const request = { actions, run: this.#run, controllerName: task.id, start: progress.start };
    const { t, run } = await this.#robot.control.append(this.#client, request);
    this.#run = run;
    progress.appended = this.#firstStep + t + count - 1;
  }

  /** Leaves the last step in the observation, and returns the reward. */
  #observeSteps(first: number, last: number): number {
    const { task, options, config } = this.#spec;
    const { steps, link } = this.#robot;
    const ahead = options.observe_next_step ? 1 : 0;
    const read = (step: number): StepRecord => steps.read(step - this.#firstStep);
    const failed = read(last).errorStatus !== ErrorStatus.NO_ERROR;
    const seen = read(last + ahead);
    if (failed || seen.errorStatus !== ErrorStatus.NO_ERROR) throw steps.endOf(this.#run);
    const oldest = this.#realtime ? link.series.completed - link.series.length + EXPIRY_MARGIN_STEPS : first;
    const imageFault = this.#spec.usesImages ? cameraFault(seen) : undefined;
    const fault = task.object === "cube" ? steps.published.poseFault(seen) : imageFault;
    if (fault !== undefined) throw new CameraError(fault);
    if (options.true_state) {
      // In lockstep the step after the last has been measured already, and the one before may not be kept.
      const poses = [last, last + 1].map((step) => read(step).objectPoses.slice());
      this.episode.row.showTrueState(
        poses[ahead],
        velocitiesBetween(poses[0], poses[1], config.timing.periodUs / 1e6),
      );
    }
    let reward = 0;
    for (let step = task.sumsRewards ? Math.min(Math.max(first, oldest), last) : last; step <= last; step++) {
      reward += this.episode.observe(this.#withoutDoubtfulPose(read(step + ahead)), step + ahead);
    }
    return reward;
  }

  /** A wrong fit should steer no policy and earn no reward, so the last pose that was found stands in. */
  #withoutDoubtfulPose(record: StepRecord): StepRecord {
    const { camera } = record;
    const { published } = this.#robot.steps;
    // Another tracker's confidence has a scale of its own.
    if (!published.hasTracker || camera.confidence >= CONFIDENT) return record;
    const filtered = published.frameOf(record)?.filteredObjectPose;
    if (!filtered) return record;
    camera.confidence = filtered.confidence;
    camera.objectPose.position.set(filtered.position);
    camera.objectPose.orientation.set(filtered.orientation);
    return record;
  }
}

export function cannotSave(why: string): never {
  throw new UnsupportedError(`this world's state cannot be saved or restored: ${why}`);
}
