import type { GoalMarks } from "../../envs/task.js";
import type { StepRecord } from "../backend/step-record.js";
import type { ImageSource } from "../camera/frame-token.js";
import { Random, type Seed } from "../compute/random.js";
import { ARENA_RADIUS_M } from "../robot/geometry.js";
import type { Pose } from "../robot/pose.js";
import { SCENE_JOINTS } from "../robot/scene.js";
import type { WorldStart } from "../robot/world-start.js";
import { frameNumber } from "../sim/frame-queue.js";
import { CENTERED_M } from "../skills/sweep.js";
import { restingAction } from "./actions.js";
import { drawSensorFaults, Noise, type SensorFaults } from "./noise.js";
import { type Outcome, Row } from "./row.js";
import { Sight, type SightState } from "./sight.js";
import type { EnvSpec } from "./spec/env-spec.js";
import { drawnIn, drawWorld } from "./spec/randomization.js";
import type { ResetOptions } from "./spec/reset-options.js";
import type { Table } from "./table.js";

/** What was drawn for an episode, and how far it has come. Plain data. Steps count from the episode's start. */
export interface Progress {
  readonly goal: unknown;
  readonly start: WorldStart;
  readonly delaySteps: number;
  readonly frameSeed: number;
  /** The last step that has had its action and been observed. */
  reached: number;
  /** The last step that has been given an action. */
  appended: number;
  /** The agent's latest. */
  readonly action: number[];
  /** For `fingertip_force`: the joint positions that were last shown before that action, and those last shown. */
  readonly chosenAtRad?: number[];
  readonly shownRad?: number[];
  readonly sensorFaults?: SensorFaults;
  /** The object's, as last shown. */
  readonly orientation: number[];
}

/** All that an episode remembers. Saved states hold this, so its names stay. */
export interface EpisodeState {
  readonly episode: Progress;
  readonly outcome: Outcome;
  readonly observation: number[];
  readonly trueState?: number[];
  readonly sight: SightState;
  readonly randomStates: (readonly number[])[];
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

/**
 * One world's episodes: sampling, noise, observation, reward and end. It knows nothing of how actions reach a robot,
 * so it serves the real one, a private simulation and a lane of the fast simulator alike. It writes a row of the table.
 */
export class Episode {
  readonly sight: Sight;
  readonly row: Row;
  readonly outcome = { ...FRESH };
  readonly #spec: EnvSpec;
  #random: Random | undefined;
  #noise: Noise | undefined;
  #progress: Progress | undefined;
  /** The object's position as last shown, or NaN. */
  readonly #position = [Number.NaN, Number.NaN, Number.NaN];

  constructor(spec: EnvSpec, table: Table, row: number, images: ImageSource, sceneLength: number) {
    this.sight = new Sight(spec, images, sceneLength);
    this.row = new Row(spec, table, row);
    this.#spec = spec;
  }

  get progress(): Progress {
    if (!this.#progress) throw new Error("the environment has not been reset");
    return this.#progress;
  }

  get isOver(): boolean {
    return this.outcome.terminated || this.outcome.truncated;
  }

  get goalMarks(): GoalMarks | undefined {
    return this.#progress && this.#spec.rules.markGoal?.(this.#progress.goal, this.outcome.timeIndex);
  }

  /** Draws a new episode. Its first action rests, and its first observation is that of step `reached + 1`. */
  begin(seed: Seed | undefined, fixed: ResetOptions): void {
    const { task, rules, options, config } = this.#spec;
    if (seed !== undefined || !this.#random) this.#random = Random.fromSeed(seed);
    // Sampled even if given, so that fixing one thing changes nothing else.
    const goal = rules.sampleGoal(this.#random);
    const usual = options.randomization.object_start_spread;
    const spread = fixed.recenter ? Math.min(usual ?? 1, CENTERED_M / ARENA_RADIUS_M) : usual;
    const objectPose = drawnIn(rules.sampleObjectPose?.(this.#random), spread);
    const dicePoses = rules.sampleDicePoses?.(this.#random);
    const variation = this.#random.split();

    const { action_delay_steps: delays } = options.randomization;
    const delaySteps = delays ? variation.integer(...delays) : (task.actionDelaySteps ?? 0);
    const startRad = fixed.positionRad ?? config.initialPositionRad;
    const pushes = options.action_type === "fingertip_force";
    this.#progress = {
      // A copy, because other worlds may have been given the same one.
      goal: fixed.goal === undefined || fixed.goal === null ? goal : structuredClone(fixed.goal),
      start: {
        ...drawWorld(options.randomization, options.physics, variation),
        positionRad: fixed.positionRad,
        objectPose: fixed.objectPose ?? objectPose,
        dicePoses: fixed.dicePoses ?? dicePoses,
      },
      delaySteps: Math.min(delaySteps, options.step_size - 1),
      frameSeed: variation.uniform(),
      reached: this.#spec.firstStep - 1,
      appended: -1,
      action: restingAction(options.action_type, startRad),
      chosenAtRad: pushes ? [...startRad] : undefined,
      shownRad: pushes ? [...startRad] : undefined,
      sensorFaults: drawSensorFaults(options.randomization, variation),
      orientation: [0, 0, 0, 1],
    };
    this.#noise = new Noise(
      options.randomization,
      variation,
      this.#progress.frameSeed,
      this.#progress.sensorFaults,
    );
    Object.assign(this.outcome, FRESH);
    this.#position.fill(Number.NaN);
    this.sight.forget();
  }

  /** Takes the agent's next action from the table. */
  takeAction(): void {
    const { action, chosenAtRad, shownRad } = this.progress;
    for (let j = 0; chosenAtRad && shownRad && j < SCENE_JOINTS; j++) chosenAtRad[j] = shownRad[j];
    this.row.readAction(action);
  }

  /** Where an action that lands on a step is observed: the next point of a grid of `gridSteps`, or the episode's end. */
  targetOf(landed: number, gridSteps: number): number {
    const { reached } = this.progress;
    const gridPoint = reached + gridSteps * Math.max(1, Math.ceil((landed - reached) / gridSteps));
    return Math.max(landed, Math.min(gridPoint, this.#spec.lastStep));
  }

  /** Shows a robot step to the agent, and returns its reward. `seen` is a copy, and is changed here. */
  observe(seen: StepRecord, timeIndex: number): number {
    const { goal, start, shownRad } = this.progress;
    const { rules, config } = this.#spec;
    this.sight.note(seen, start.jointOffsetsRad);
    // Unlike its timestamp, this names a frame the same way in every run.
    const frameStep =
      timeIndex - (1000 * (seen.timestampMs - seen.camera.timestampMs)) / config.timing.periodUs;
    this.#noise?.addTo(seen, frameNumber(frameStep, start));
    for (let j = 0; shownRad && j < SCENE_JOINTS; j++) shownRad[j] = seen.robot.position[j];

    const { objectPose } = seen.camera;
    if (this.#turnAndCompare(objectPose)) rules.observePose?.(objectPose, goal, this.row.set);
    rules.observe(seen, goal, timeIndex, this.row.set);
    this.outcome.timeIndex = timeIndex;
    return rules.observeImages ? 0 : this.row.reward;
  }

  /** Follows the last `observe` of a step, if the task or the options use images. Returns their reward. */
  async observeImages(): Promise<number> {
    const { rules } = this.#spec;
    await this.sight.observe(this.progress, this.row.set);
    return rules.observeImages ? this.row.reward : 0;
  }

  /** Ends a reset or a step that has reached `step`. */
  conclude(step: number, reward: number, actionRepetitions: number): void {
    const { progress, outcome } = this;
    this.row.showAction(progress.action);
    progress.reached = step;
    outcome.reward = reward;
    outcome.actionRepetitions = actionRepetitions;
    outcome.truncated = step >= this.#spec.lastStep;
    outcome.success = this.row.success;
    this.row.showOutcome(this.outcome);
  }

  /** Terminates, and keeps the last observation, which for a task that sums rewards may be from within this step. */
  fail(error: string): void {
    const reward = this.#spec.rewardScale * this.row.reward;
    Object.assign(this.outcome, { reward, terminated: true, success: false, error });
    this.row.showOutcome(this.outcome);
  }

  save(): EpisodeState {
    return {
      episode: this.progress,
      outcome: this.outcome,
      ...this.row.save(),
      sight: this.sight.save(),
      randomStates: [this.#random?.state ?? [], this.#noise?.random.state ?? []],
    };
  }

  async restore({
    episode,
    outcome,
    observation,
    trueState,
    sight,
    randomStates,
  }: EpisodeState): Promise<void> {
    const [random, variation] = randomStates.map((state) => new Random(state));
    this.#random = random;
    this.#noise = new Noise(
      this.#spec.options.randomization,
      variation,
      episode.frameSeed,
      episode.sensorFaults,
    );
    this.#progress = episode;
    Object.assign(this.outcome, outcome);
    this.row.restore({ observation, trueState });
    this.#position.fill(Number.NaN);
    this.sight.restore(sight);
    this.row.showOutcome(this.outcome);
    if (this.#spec.usesImages) await this.observeImages();
  }

  /**
   * A quaternion and its negative are the same rotation, and a policy should not see one jump to the other. So this
   * takes the one that is nearer to the last. Returns whether the pose differs from the last.
   */
  #turnAndCompare({ position, orientation }: Pose): boolean {
    const shown = this.progress.orientation;
    let alignment = 0;
    let moved = false;
    for (let i = 0; i < 4; i++) alignment += orientation[i] * shown[i];
    for (let i = 0; i < 4; i++) {
      if (alignment < 0) orientation[i] = -orientation[i];
      moved ||= shown[i] !== orientation[i];
      shown[i] = orientation[i];
    }
    for (let i = 0; i < 3; i++) {
      moved ||= this.#position[i] !== position[i];
      this.#position[i] = position[i];
    }
    return moved;
  }
}
