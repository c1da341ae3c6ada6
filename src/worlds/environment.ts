import { Random } from "../../envs/common/random.js";
import type { GoalMarks, SetBox } from "../../envs/task.js";
import type { DriverTraits } from "../backend/driver.js";
import type { Frontend } from "../backend/frontend.js";
import { cameraFault } from "../backend/published-frames.js";
import type { Client } from "../backend/run-control.js";
import { StepRecord } from "../backend/step-record.js";
import type { ImageSource } from "../camera/frame-token.js";
import type { ActionInput } from "../robot/action.js";
import { CameraError, RunEndedError } from "../robot/errors.js";
import { sceneLength } from "../robot/scene.js";
import { ErrorStatus } from "../robot/status.js";
import type { WorldStart } from "../robot/world-start.js";
import type { EnvSpec } from "./env-spec.js";
import { addNoise, drawWorld } from "./randomization.js";
import type { ResetOptions } from "./reset-options.js";
import { Sight, type SightState } from "./sight.js";

/** What a reset or a step gives, beside the observation. */
export interface Outcome {
  reward: number;
  terminated: boolean;
  truncated: boolean;
  success: boolean;
  timeIndex: number;
  actionRepetitions: number;
  error: string;
}

/** Plain data. Steps count from the episode's start. */
interface Episode {
  readonly goal: unknown;
  readonly start: WorldStart;
  readonly delaySteps: number;
  readonly frameSeed: number;
  readonly lastStep: number;
  /** The last step that has had its action and been waited for. */
  reached: number;
  /** The last step that has had an action appended. */
  appended: number;
  action: number[];
  /** The object's, as last shown. */
  orientation: number[];
}

/** All that an environment remembers. */
export interface EnvironmentState {
  readonly episode: Episode;
  readonly outcome: Outcome;
  readonly observation: number[];
  readonly sight: SightState;
  readonly randomStates: (readonly number[])[];
}

/** A world as an onlooker sees it. Plain data. */
export interface Peek {
  readonly traits: DriverTraits;
  /** A `StepRecord`'s data. */
  readonly latestCycle: Float64Array;
  readonly run: number;
  /** Whether the robot's present run is this environment's. */
  readonly running: boolean;
  readonly outcome: Outcome;
  readonly goal?: GoalMarks;
}

const FRESH: Outcome = {
  reward: 0,
  terminated: false,
  truncated: false,
  success: false,
  timeIndex: 0,
  actionRepetitions: 0,
  error: "",
};
/** Steps this near to expiry may be overwritten while a realtime environment reads them. */
const EXPIRY_MARGIN_STEPS = 100;

/** One world's episodes, over the time series alone, and so the same for every driver and mode. */
export class Environment {
  readonly observation: Float32Array;
  /** The observation's boxes of uint8. */
  readonly bytes: Uint8Array;
  readonly sight: Sight;
  outcome = { ...FRESH };
  readonly #spec: EnvSpec;
  readonly #robot: Frontend;
  readonly #client: Client;
  readonly #realtime: boolean;
  readonly #set: SetBox;
  readonly #achieved: ArrayLike<number>;
  readonly #desired: ArrayLike<number>;
  #random = Random.fromSeed();
  #noise = this.#random.split();
  #current: Episode | undefined;
  #run = 0;
  /** The episode's step at the run's step 0. Not 0 after `restore`. */
  #firstStep = 0;

  constructor(spec: EnvSpec, robot: Frontend, client: Client, images: ImageSource) {
    const { observation: layout, goal } = spec;
    const { scene } = robot.link.traits;
    const goalAt = (key: string): ArrayLike<number> =>
      (goal.byteSize > 0 ? this.bytes : this.observation)
        .subarray(layout.offsetOf(key))
        .subarray(0, goal.size + goal.byteSize);
    this.observation = new Float32Array(layout.size);
    this.bytes = new Uint8Array(layout.byteSize);
    this.sight = new Sight(spec, images, scene ? sceneLength(scene) : 0);
    this.#spec = spec;
    this.#robot = robot;
    this.#client = client;
    this.#realtime = robot.link.mode === "realtime";
    this.#set = (key, values) => layout.write(this.observation, this.bytes, key, values);
    this.#achieved = goalAt("achieved_goal");
    this.#desired = goalAt("desired_goal");
  }

  async reset(seed: number | undefined, fixed: ResetOptions): Promise<void> {
    const { task, rules, options, config } = this.#spec;
    await this.release();
    if (seed !== undefined) this.#random = Random.fromSeed(seed);
    // Sampled even if given, so that fixing one thing changes nothing else.
    const goal = rules.sampleGoal(this.#random);
    const objectPose = rules.sampleObjectPose?.(this.#random);
    const dicePoses = rules.sampleDicePoses?.(this.#random);
    this.#noise = this.#random.split();

    const { action_delay_steps: delays } = options.randomization;
    const delaySteps = delays ? this.#noise.integer(...delays) : (task.actionDelaySteps ?? 0);
    const firstObserved = task.resetTakesAStep ? options.step_size : 0;
    const rest = { torque: Array(config.jointCount).fill(0), position: config.initialPositionRad };
    const position = fixed.positionRad ?? rest.position;
    this.#current = {
      goal: fixed.goal ?? goal,
      start: {
        ...drawWorld(options.randomization, this.#noise),
        positionRad: fixed.positionRad,
        objectPose: fixed.objectPose ?? objectPose,
        dicePoses: fixed.dicePoses ?? dicePoses,
      },
      delaySteps: Math.min(delaySteps, options.step_size - 1),
      frameSeed: this.#noise.uniform(),
      lastStep: firstObserved + task.episodeSteps,
      reached: firstObserved - 1,
      appended: -1,
      action: [
        ...(options.action_type === "torque" ? [] : position),
        ...(options.action_type === "position" ? [] : rest.torque),
      ],
      orientation: [0, 0, 0, 1],
    };
    this.#firstStep = 0;
    this.outcome = { ...FRESH };
    this.sight.forget();
    try {
      await this.#act(this.#current.action, 1);
    } catch (error) {
      await this.release();
      throw error;
    }
    this.outcome.reward = 0;
  }

  /** `action` is flat and finite. A robot or camera error does not throw: it terminates, with the last observation kept. */
  async step(action: ArrayLike<number>): Promise<void> {
    const episode = this.#episode;
    try {
      await this.#appendThrough(episode.reached + episode.delaySteps);
      await this.#act(Array.from(action), this.#spec.options.step_size);
    } catch (error) {
      if (!(error instanceof RunEndedError || error instanceof CameraError)) throw error;
      const reward = this.#spec.rules.reward(this.#achieved, this.#desired);
      const ownRunEnded = error instanceof RunEndedError && this.#robot.steps.run === this.#run;
      const cause = ownRunEnded ? this.#robot.link.mailbox.endReason.get() : error.message;
      this.outcome = { ...this.outcome, reward, terminated: true, success: false, error: cause };
    }
    // Or the last torque would be repeated for as long as the agent takes to reset.
    if (this.#realtime && (this.outcome.truncated || this.outcome.terminated)) await this.release();
  }

  /** Ends the run, so that the robot holds its position and is free. An error on hardware stays latched. */
  async release(): Promise<void> {
    await this.#robot.control.endRun(this.#client, true);
    this.#run = 0;
  }

  /** Changes nothing, so it may come at any time. */
  peek(): Peek {
    const { link, steps } = this.#robot;
    const { outcome } = this;
    const latest = new StepRecord(link);
    link.latest.read(latest);
    return {
      traits: link.traits,
      latestCycle: latest.data,
      run: steps.run,
      running: link.mailbox.runActive && this.#run === steps.run,
      outcome,
      goal: this.#current && this.#spec.rules.markGoal?.(this.#current.goal, outcome.timeIndex),
    };
  }

  save(): EnvironmentState {
    const randomStates = [this.#random.state, this.#noise.state];
    return {
      episode: this.#episode,
      outcome: this.outcome,
      observation: [...this.observation],
      sight: this.sight.save(),
      randomStates,
    };
  }

  /** The next step starts a run, which the driver must resume where this state was saved. */
  async restore({ episode, outcome, observation, sight, randomStates }: EnvironmentState): Promise<void> {
    await this.release();
    [this.#random, this.#noise] = randomStates.map((state) => new Random(state));
    this.#current = episode;
    this.#firstStep = episode.appended + 1;
    this.outcome = outcome;
    this.observation.set(observation);
    this.sight.restore(sight);
    if (this.#spec.usesImages) await this.sight.observe(episode.goal, this.#set);
  }

  get #episode(): Episode {
    if (!this.#current) throw new Error("the environment has not been reset");
    return this.#current;
  }

  /** Applies an action up to the next point of the grid, and observes that. */
  async #act(action: number[], gridSteps: number): Promise<void> {
    const episode = this.#episode;
    const { reached, appended } = episode;
    episode.action = action;
    // Only this tells where the action lands. A late one gets fewer steps, or those up to a later point.
    await this.#appendThrough(appended + 1);
    const landed = episode.appended;
    const gridPoint = reached + gridSteps * Math.max(1, Math.ceil((landed - reached) / gridSteps));
    const target = Math.max(landed, Math.min(gridPoint, episode.lastStep));
    // In realtime the delay must be queued now, or a quick agent's next action would cut it short.
    await this.#appendThrough(target + (this.#realtime ? episode.delaySteps : 0));

    const { steps } = this.#robot;
    await steps.when({ t: target - this.#firstStep, run: this.#run }, () => {
      this.outcome.reward = this.#observeSteps(reached + 1, target);
      return true;
    });
    if (this.#spec.usesImages) await this.#observeImages();
    episode.reached = target;
    this.outcome.actionRepetitions = landed - appended - 1;
    this.outcome.truncated = target >= episode.lastStep;
    this.outcome.success = this.#spec.rules.isSuccess(this.#achieved, this.#desired);
  }

  async #appendThrough(step: number): Promise<void> {
    const episode = this.#episode;
    const count = step - episode.appended;
    if (count <= 0) return;
    const actions = Array(count).fill(this.#split(episode.action));
    const request = { actions, run: this.#run, controllerName: this.#spec.task.id, start: episode.start };
    const { t, run } = await this.#robot.control.append(this.#client, request);
    this.#run = run;
    episode.appended = this.#firstStep + t + count - 1;
  }

  /** Leaves the last step in `observation`, and returns the reward. */
  #observeSteps(first: number, last: number): number {
    const { task, rules, options } = this.#spec;
    const { steps, link } = this.#robot;
    const ahead = options.observe_next_step ? 1 : 0;
    const read = (step: number): StepRecord => steps.read(step - this.#firstStep);
    const failed = read(last).errorStatus !== ErrorStatus.NO_ERROR;
    const seen = read(last + ahead);
    if (failed || seen.errorStatus !== ErrorStatus.NO_ERROR) throw steps.endOf(this.#run);
    const oldest = this.#realtime ? link.series.completed - link.series.length + EXPIRY_MARGIN_STEPS : first;
    const fault = task.object === "cube" || this.#spec.usesImages ? cameraFault(seen) : undefined;
    if (fault !== undefined) throw new CameraError(fault);
    this.sight.note(seen);
    let reward = 0;
    for (let step = task.sumsRewards ? Math.min(Math.max(first, oldest), last) : last; step <= last; step++) {
      this.#observe(read(step + ahead), step + ahead);
      if (!rules.observeImages) reward += rules.reward(this.#achieved, this.#desired);
    }
    const { torque, position } = this.#split(this.#episode.action);
    if (torque && position) {
      this.#set("action.torque", torque);
      this.#set("action.position", position);
    } else this.#set("action", this.#episode.action);
    return reward;
  }

  async #observeImages(): Promise<void> {
    const { rules } = this.#spec;
    await this.sight.observe(this.#episode.goal, this.#set);
    if (rules.observeImages) this.outcome.reward = rules.reward(this.#achieved, this.#desired);
  }

  /** `seen` is a copy, and is changed here. */
  #observe(seen: StepRecord, timeIndex: number): void {
    const episode = this.#episode;
    const { rules, options, config } = this.#spec;
    // Unlike its timestamp, this names a frame the same way in every run.
    const frameStep =
      timeIndex - (1000 * (seen.timestampMs - seen.camera.timestampMs)) / config.timing.periodUs;
    addNoise(seen, options.randomization, this.#noise, episode.frameSeed + Math.round(frameStep / 100));

    // A quaternion and its negative are the same rotation, and a policy should not see one jump to the other.
    const { orientation } = seen.camera.objectPose;
    let alignment = 0;
    for (let i = 0; i < 4; i++) alignment += orientation[i] * episode.orientation[i];
    for (let i = 0; i < 4; i++) {
      if (alignment < 0) orientation[i] = -orientation[i];
      episode.orientation[i] = orientation[i];
    }
    rules.observe(seen, episode.goal, timeIndex, this.#set);
    this.outcome.timeIndex = timeIndex;
  }

  /** A flat action with both has its positions first, as the keys sort. */
  #split(action: readonly number[]): ActionInput {
    const { options, config } = this.#spec;
    if (options.action_type !== "torque_and_position") return { [options.action_type]: action };
    return { position: action.slice(0, config.jointCount), torque: action.slice(config.jointCount) };
  }
}
