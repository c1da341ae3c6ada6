import type { GoalMarks } from "../../envs/task.js";
import type { Cancellation } from "../backend/cancellation.js";
import type { DriverTraits } from "../backend/driver.js";
import type { Seed } from "../compute/random.js";
import type { Episode, EpisodeState } from "./episode.js";
import type { Outcome } from "./row.js";
import type { ResetOptions } from "./spec/reset-options.js";
import type { Table } from "./table.js";

export interface ResetOrder {
  readonly seed?: Seed;
  readonly options: ResetOptions;
}

/** An automatic reset: the world's random numbers go on, and nothing is fixed. */
export const NEXT_EPISODE: ResetOrder = { options: {} };

export interface WorldState {
  readonly environment: EpisodeState;
  readonly driver: readonly number[][];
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

/** What `render` shows. */
export interface View {
  /** Names the pixels. */
  readonly token: Uint8Array;
  readonly goal?: GoalMarks;
}

/** Why each terminated world of a group stopped. All else that a call gives is in the table. */
export type Errors = Map<number, string>;

/** Worlds that one thread steps, with their rows of the table. Requests are already checked. */
export interface Group {
  /** Leaves a world with no order as it is. `cancellation` stops the motion of a robot on this thread. */
  reset(orders: ReadonlyMap<number, ResetOrder>, cancellation?: Cancellation): Promise<Errors>;
  /** Applies the table's actions. Resets a world whose episode is over instead. */
  step(): Promise<Errors>;
  view(world: number): Promise<View>;
  save(): Promise<WorldState[]>;
  restore(states: WorldState[]): Promise<Errors>;
  peek(world: number): Promise<Peek>;
  close(): Promise<void>;
}

/** A group, and which rows of the table are its own. */
export interface Share {
  readonly group: Group;
  readonly from: number;
  readonly to: number;
  readonly onClosed?: () => void;
}

export interface Worlds {
  readonly table: Table;
  readonly shares: readonly Share[];
}

export interface World {
  readonly episode: Episode;
  peek(): Peek;
  save(): WorldState;
  restore(state: WorldState): Promise<void>;
}

/** What groups on this thread have in common, however their worlds move. */
export abstract class LocalGroup<Member extends World> implements Group {
  protected readonly worlds: readonly Member[];

  constructor(worlds: readonly Member[]) {
    this.worlds = worlds;
  }

  abstract reset(orders: ReadonlyMap<number, ResetOrder>): Promise<Errors>;
  abstract step(): Promise<Errors>;
  abstract close(): Promise<void>;

  async view(world: number): Promise<View> {
    const { sight, goalMarks } = this.worlds[world].episode;
    // A copy, or all of the pool that holds it would cross to the other thread.
    return { token: new Uint8Array(sight.view), goal: goalMarks };
  }

  async save(): Promise<WorldState[]> {
    return this.worlds.map((world) => world.save());
  }

  async restore(states: WorldState[]): Promise<Errors> {
    for (const [i, state] of states.entries()) await this.worlds[i].restore(state);
    return this.errors();
  }

  async peek(world: number): Promise<Peek> {
    return this.worlds[world].peek();
  }

  protected errors(): Errors {
    const errors: Errors = new Map();
    for (let i = 0; i < this.worlds.length; i++) {
      const { terminated, error } = this.worlds[i].episode.outcome;
      if (terminated) errors.set(i, error);
    }
    return errors;
  }
}
