import type { Rules, SetBox } from "../../envs/task.js";
import { POSE_LENGTH, SCENE_JOINTS } from "../robot/scene.js";
import type { EnvSpec } from "./spec/env-spec.js";
import { rowsOf, type Table } from "./table.js";
import { TRUE_STATE_LENGTH } from "./true-state.js";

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

const perJoint = new Float64Array(SCENE_JOINTS);

/** One world's row of the table, and what the task makes of the goals in it. */
export class Row {
  readonly set: SetBox;
  readonly #table: Table;
  readonly #index: number;
  readonly #rules: Rules;
  readonly #achieved: ArrayLike<number>;
  readonly #desired: ArrayLike<number>;
  /** Whether the two below are up to date. Goals often stay the same for as long as a camera frame does. */
  #scored = false;
  #reward = 0;
  #success = false;

  constructor({ observation: layout, goal, rules }: EnvSpec, table: Table, index: number) {
    const [column, width] =
      goal.byteSize > 0 ? [table.bytes, layout.byteSize] : [table.observations, layout.size];
    [this.#achieved, this.#desired] = ["achieved_goal", "desired_goal"].map((key) => {
      const start = index * width + layout.offsetOf(key);
      return column.subarray(start, start + goal.size + goal.byteSize);
    });
    this.#table = table;
    this.#index = index;
    this.#rules = rules;
    this.set = (key, values) => {
      if (layout.write(table.observations, table.bytes, index, key, values).isGoal) this.#scored = false;
    };
  }

  /** Of one robot step. */
  get reward(): number {
    this.#score();
    return this.#reward;
  }

  get success(): boolean {
    this.#score();
    return this.#success;
  }

  readAction(out: number[]): void {
    const { actions } = this.#table;
    for (let i = 0; i < out.length; i++) out[i] = actions[this.#index * out.length + i];
  }

  /** An action with two parts has its positions first. */
  showAction(action: readonly number[]): void {
    for (let from = 0; from < action.length; from += SCENE_JOINTS) {
      for (let j = 0; j < SCENE_JOINTS; j++) perJoint[j] = action[from + j];
      this.set(
        action.length === SCENE_JOINTS ? "action" : from === 0 ? "action.position" : "action.torque",
        perJoint,
      );
    }
  }

  showTrueState(pose: ArrayLike<number>, velocities: ArrayLike<number>): void {
    const { trueStates } = this.#table;
    const at = this.#index * TRUE_STATE_LENGTH;
    for (let i = 0; i < POSE_LENGTH; i++) trueStates[at + i] = pose[i];
    for (let i = POSE_LENGTH; i < TRUE_STATE_LENGTH; i++) trueStates[at + i] = velocities[i - POSE_LENGTH];
  }

  showOutcome(outcome: Outcome): void {
    const table = this.#table;
    const index = this.#index;
    table.rewards[index] = outcome.reward;
    table.terminated[index] = outcome.terminated ? 1 : 0;
    table.truncated[index] = outcome.truncated ? 1 : 0;
    table.success[index] = outcome.success ? 1 : 0;
    table.timeIndex[index] = outcome.timeIndex;
    table.actionRepetitions[index] = outcome.actionRepetitions;
  }

  /** Boxes of uint8 are left out, since they can be drawn again. */
  save(): { observation: number[]; trueState?: number[] } {
    const { observations, trueStates } = rowsOf(this.#table, this.#index, this.#index + 1);
    return { observation: [...observations], trueState: trueStates.length > 0 ? [...trueStates] : undefined };
  }

  restore({ observation, trueState = [] }: ReturnType<Row["save"]>): void {
    const { observations, trueStates } = rowsOf(this.#table, this.#index, this.#index + 1);
    observations.set(observation);
    trueStates.set(trueState);
    this.#scored = false;
  }

  #score(): void {
    if (this.#scored) return;
    this.#reward = this.#rules.reward(this.#achieved, this.#desired);
    this.#success = this.#rules.isSuccess(this.#achieved, this.#desired);
    this.#scored = true;
  }
}
