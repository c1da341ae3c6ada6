import { ACTIONS } from "../../envs/common/actions.js";
import type { GoalMarks } from "../../envs/task.js";
import type { StepRecord } from "../backend/step-record.js";
import type { Precision } from "../compute/back-ends/plain.js";
import type { Machine } from "../compute/machine.js";
import { oncePer } from "../compute/once.js";
import type { Program } from "../compute/program.js";
import { Random } from "../compute/random.js";
import type { Randomization } from "../config/randomization.js";
import type { Cells } from "../robot/cells.js";
import { writeParameterRow } from "../robot/parameter-cells.js";
import { COLUMN_OF, fromRow, PARAMETERS_LENGTH, toRow, valueAt } from "../robot/parameter-rows.js";
import { toStateRow } from "../robot/state.js";
import { perObject } from "../sim/sensors.js";
import { TaskCallbacks } from "./callbacks.js";
import type { Change, Errors, ResetOrder } from "./group.js";
import { type Judge, judgeOf } from "./judge.js";
import { type Episode, episodeDrawer } from "./spec/draw.js";
import type { EnvSpec } from "./spec/env-spec.js";
import type { StepMemory } from "./step-memory.js";
import { type Outcome, outcomeOf, rowsOf, type Table, writeOutcome } from "./table.js";

/** What a user has said of a world's later episodes. */
type Plan = Pick<Change, "randomization" | "next">;

/** All that an episode remembers, but for its robot. Plain data. */
export interface EpisodeState extends Plan {
  readonly episode: Episode;
  readonly random: readonly number[];
  readonly outcome: Outcome;
  /** Boxes of uint8 are left out, since they can be drawn again. */
  readonly observation: readonly number[];
  readonly trueState: readonly number[];
  /** JSON turns NaN into null. */
  readonly remembered: readonly (number | null)[];
}

export interface RecordedStep {
  readonly memory: StepMemory;
  readonly program: Program<"act" | "observe">;
}

/**
 * The episodes of some worlds: what is drawn for each, and the way between the step's cells and the table. It knows
 * nothing of how a robot advances, so it serves the real one, MuJoCo and the fast simulator alike.
 */
export class Episodes {
  readonly spec: EnvSpec;
  readonly table: Table;
  readonly machine: Machine;
  readonly memory: StepMemory;
  readonly program: RecordedStep["program"];
  readonly callbacks: TaskCallbacks;
  readonly errors: Errors = new Map();
  readonly #judge: Judge;
  readonly #draw: ReturnType<typeof episodeDrawer>;
  readonly #drawerOf = oncePer((randomization: Randomization) => episodeDrawer(this.spec, randomization));
  readonly #plans = new Map<number, Plan>();
  /** The parameters are in the table. Thousands of objects that held them too would keep the garbage collector busy. */
  readonly #episodes: Omit<Episode, "parameters">[] = [];
  /** With their parameters, for the few that have been asked for. */
  readonly #whole: (Episode | undefined)[] = [];
  readonly #randoms: Random[] = [];
  /** The robot step at which each world's desired goal must be worked out again. */
  readonly #goalChangesAt: Float64Array;

  constructor(
    spec: EnvSpec,
    table: Table,
    { memory, program }: RecordedStep,
    machine: Machine,
    precision: Precision,
  ) {
    this.spec = spec;
    this.table = table;
    this.machine = machine;
    this.memory = memory;
    this.program = program;
    this.callbacks = new TaskCallbacks(spec, table, memory.sensors.seen);
    this.#judge = judgeOf(spec, precision);
    this.#draw = episodeDrawer(spec, spec.options.randomization);
    this.#goalChangesAt = new Float64Array(machine.count);
  }

  of(world: number): Episode {
    const episode = this.#episodes[world];
    if (!episode) throw new Error("the environment has not been reset");
    this.#whole[world] ??= {
      ...episode,
      parameters: fromRow(this.table.parameters, world * PARAMETERS_LENGTH),
    };
    return this.#whole[world];
  }

  isOver(world: number): boolean {
    return this.table.terminated[world] + this.table.truncated[world] > 0;
  }

  /** The last robot step that has had its action and been observed. */
  reached(world: number): number {
    return this.table.timeIndex[world] - this.spec.ahead;
  }

  /** For how many robot steps after an observation the action before still applies. */
  delaySteps(world: number): number {
    return Math.min(
      valueAt(this.table.parameters, world * PARAMETERS_LENGTH, COLUMN_OF.action_delay_steps),
      this.spec.options.step_size - 1,
    );
  }

  objectSize(world: number): number {
    return valueAt(this.table.parameters, world * PARAMETERS_LENGTH, COLUMN_OF.object_size);
  }

  outcome(world: number): Outcome {
    return outcomeOf(this.table, world, this.errors.get(world));
  }

  goalMarks(world: number): GoalMarks | undefined {
    const episode = this.#episodes[world];
    const marks = episode && this.spec.rules.markGoal?.(episode.goal, this.table.timeIndex[world]);
    return marks?.cube ? { pointsM: marks.pointsM, poses: [marks.cube] } : marks;
  }

  /** Draws a new episode, whose first action rests. `act` follows. */
  begin(world: number, order: ResetOrder): Episode {
    const { machine, memory, spec } = this;
    const { randomization, next = order } = this.#plans.get(world) ?? {};
    const { seed, options } = order.isAutomatic ? next : order;
    if (order.isAutomatic && next !== order) this.#plans.set(world, { randomization });
    const draw = randomization ? this.#drawerOf(randomization) : this.#draw;
    if (seed !== undefined || !this.#randoms[world]) this.#randoms[world] = Random.fromSeed(seed);
    const episode = this.#enter(world, draw(this.#randoms[world], options));
    const startRad = episode.start.positionRad ?? spec.config.initialPositionRad;
    const { seen, found } = memory.sensors;
    machine.write(
      world,
      memory.action,
      ACTIONS[spec.options.action_type].resting(spec.scene.robot, startRad) as number[],
    );
    machine.write(world, seen.position, startRad);
    for (const { orientation } of perObject(seen.poses)) machine.write(world, orientation, [0, 0, 0, 1]);
    machine.set(world, found.confidence, -1);
    machine.fill(world, memory.sensors.velocities, 0);
    machine.set(world, memory.due, 1);
    return episode;
  }

  /** Takes the agent's next action, usually from the table. `act` follows. */
  takeAction(world: number, actions = this.table.actions, row = world): void {
    const { action, due } = this.memory;
    this.machine.write(world, action, actions, row * action.length);
    this.machine.set(world, due, 1);
  }

  /** Says which robot step `observe` will find measured. */
  expect(world: number, timeIndex: number): void {
    const { machine, memory } = this;
    machine.set(world, memory.timeIndex, timeIndex);
    machine.set(world, memory.due, 1);
    const { scored } = this.spec.rules;
    if (!scored || timeIndex < this.#goalChangesAt[world]) return;
    const { goal } = this.#episodes[world];
    machine.write(world, memory.desired, scored.desired(goal, timeIndex) as number[]);
    this.#goalChangesAt[world] = scored.changesAt?.(goal, timeIndex) ?? Infinity;
  }

  /** Runs a stage of the step for those of these worlds that are due. */
  run(stage: "act" | "observe", from: number, to: number): void {
    this.machine.run(this.program, stage, from, to);
  }

  /** Follows `observe`, and returns the robot step's reward. Only a task with callbacks needs the step as a record. */
  rewardOf(world: number, recordOf: (world: number) => StepRecord): number {
    const { machine, memory } = this;
    if (!this.spec.hasCallbacks) return machine.get(world, memory.reward);
    memory.shown.publish(machine, world, this.table.observations);
    this.callbacks.observe(
      machine,
      world,
      recordOf(world),
      this.#episodes[world].goal,
      machine.get(world, memory.timeIndex),
    );
    // Its images are still to come, and `conclude` scores those.
    return this.spec.rules.observeImages ? 0 : this.#judge.reward(...this.callbacks.goalsOf(world));
  }

  /** Ends a reset, which has no reward, or a step. */
  conclude(world: number, summedReward: number | undefined, actionRepetitions: number): void {
    const { machine, memory, spec, table } = this;
    const goals = spec.hasCallbacks ? this.callbacks.goalsOf(world) : undefined;
    if (!goals) memory.shown.publish(machine, world, table.observations);
    const isOfImages = goals && spec.rules.observeImages && summedReward !== undefined;
    table.rewards[world] = isOfImages ? this.#judge.reward(...goals) : (summedReward ?? 0);
    table.success[world] = goals
      ? Number(this.#judge.isSuccess(...goals))
      : machine.get(world, memory.success);
    table.timeIndex[world] = machine.get(world, memory.timeIndex);
    table.truncated[world] = this.reached(world) >= spec.lastStep ? 1 : 0;
    table.terminated[world] = 0;
    table.actionRepetitions[world] = actionRepetitions;
  }

  /** Terminates, and keeps the last observation, with its reward. */
  fail(world: number, error: string): void {
    const reward = this.spec.rewardScale * this.#judge.reward(...this.callbacks.goalsOf(world));
    this.machine.set(world, this.memory.due, 0);
    this.#show(world, { ...this.outcome(world), reward, terminated: true, success: false, error });
  }

  /** The part of a change that is not the robot's. */
  change(world: number, { motion, parameters, randomization, next, goal, endsEpisode }: Change): void {
    const [{ machine }, rows, at] = [this, this.table.parameters, world * PARAMETERS_LENGTH];
    if (randomization) this.#plans.set(world, { ...this.#plans.get(world), randomization });
    if (next) this.#plans.set(world, { ...this.#plans.get(world), next });
    if (endsEpisode && !this.isOver(world)) this.table.truncated[world] = 1;
    if (goal !== undefined) {
      this.#episodes[world] = { ...this.of(world), goal };
      this.#goalChangesAt[world] = 0;
    }
    if (parameters) {
      this.#whole[world] = undefined;
      writeParameterRow(machine, world, rows, at);
    }
    // Fingertip actions are worked out from these.
    const readRad = motion?.jointsRad?.map(
      (angle, j) => angle + valueAt(rows, at, COLUMN_OF.joint_offset_rad + j),
    );
    if (readRad) machine.write(world, this.memory.sensors.seen.position, readRad);
  }

  /** The state as the agent last saw it. */
  observedState(world: number): number[] {
    const { seen, velocities } = this.memory.sensors;
    const read = (cells: Cells): number[] => this.machine.read(world, cells, [] as number[]);
    const motion = {
      jointsRad: read(seen.position),
      jointsRadS: read(seen.velocity),
      poses: read(seen.poses),
      velocities: read(velocities),
    };
    return toStateRow(this.spec.scene, motion, read(seen.tipForce));
  }

  save(world: number): EpisodeState {
    const { observations, trueStates } = rowsOf(this.table, world, world + 1);
    return {
      ...this.#plans.get(world),
      episode: this.of(world),
      random: this.#randoms[world].state,
      outcome: this.outcome(world),
      observation: [...observations],
      trueState: [...trueStates],
      remembered: this.memory.remembered.map((cell) => this.machine.get(world, cell)),
    };
  }

  restore(
    world: number,
    { episode, random, outcome, observation, trueState, remembered, randomization, next }: EpisodeState,
  ): void {
    this.#plans.set(world, { randomization, next });
    // A copy, because other worlds may have been given the same state.
    this.#enter(world, { ...episode, goal: structuredClone(episode.goal) });
    this.#randoms[world] = new Random(random);
    this.#show(world, outcome);
    this.table.observations.set(observation, world * observation.length);
    this.table.trueStates.set(trueState, world * trueState.length);
    for (const [i, cell] of this.memory.remembered.entries())
      this.machine.set(world, cell, remembered[i] ?? Number.NaN);
  }

  #enter(world: number, episode: Episode): Episode {
    this.#episodes[world] = { goal: episode.goal, start: episode.start };
    this.#goalChangesAt[world] = 0;
    this.errors.delete(world);
    this.#whole[world] = undefined;
    const [rows, at] = [this.table.parameters, world * PARAMETERS_LENGTH];
    writeParameterRow(this.machine, world, toRow(episode.parameters, rows, at), at);
    return episode;
  }

  #show(world: number, outcome: Outcome): void {
    writeOutcome(this.table, world, outcome);
    if (outcome.terminated) this.errors.set(world, outcome.error);
  }
}
