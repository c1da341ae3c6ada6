import type { GoalMarks } from "../../envs/task.js";
import type { Cancellation } from "../backend/cancellation.js";
import type { DriverTraits } from "../backend/driver.js";
import type { Precision } from "../compute/back-ends/plain.js";
import type { KernelStatus } from "../compute/program.js";
import type { Seed } from "../compute/random.js";
import type { Randomization } from "../config/randomization.js";
import type { Motion } from "../robot/motion.js";
import type { Scene } from "../robot/scene.js";
import type { EpisodeState } from "./episodes.js";
import type { ResetOptions } from "./spec/reset-options.js";
import type { Outcome, Table } from "./table.js";

export interface ResetOrder {
  readonly seed?: Seed;
  readonly options: ResetOptions;
  /** Then the order that a `Change` left for it takes its place. */
  readonly isAutomatic?: boolean;
}

/** An automatic reset: the world's random numbers go on, and nothing is fixed. */
export const NEXT_EPISODE: ResetOrder = { options: {}, isAutomatic: true };

/** What a user does to a world between two steps. It has been checked. Plain data. */
export interface Change {
  /** What is absent stays as it is. */
  readonly motion?: Partial<Motion>;
  /** Its row of the table has new parameters. */
  readonly parameters?: boolean;
  /** For each object, a force at its centre and a torque, during the next step. */
  readonly wrenches?: readonly number[];
  /** For later episodes. */
  readonly randomization?: Randomization;
  /** For the next automatic reset. */
  readonly next?: ResetOrder;
  /** For the rest of the episode. */
  readonly goal?: unknown;
  readonly endsEpisode?: boolean;
}

/** Steps that leave the worlds as they were. Each array has a row for each step and each of `count` worlds. */
export interface Rollout {
  readonly actions: Float64Array;
  readonly states: Float32Array;
  readonly steps: number;
  readonly count: number;
  /** The group's first world. */
  readonly first: number;
}

export interface WorldState extends EpisodeState {
  /** The simulator's own state, the step, and the frames on their way. */
  readonly driver: readonly number[][];
  /** What `render` shows and the camera frame, as the bytes of their tokens, if `driver` does not tell those. */
  readonly pictures?: readonly (readonly number[])[];
  /** The state at the observed step, if `driver` is one step further. */
  readonly truth?: readonly number[];
  readonly wrenches?: readonly number[];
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
  /** Absent for the server's own robot. */
  readonly scene?: Scene;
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
  restore(states: ReadonlyMap<number, WorldState>): Promise<Errors>;
  /** Fills the table's states with the true ones, or with what the agent last saw. */
  readState(isObserved: boolean): Promise<void>;
  change(changes: ReadonlyMap<number, Change>): Promise<void>;
  rollout(rollout: Rollout): Promise<void>;
  peek(world: number): Promise<Peek>;
  /** Undefined unless the worlds run in a kernel. */
  kernel(): Promise<KernelStatus | undefined>;
  close(): Promise<void>;
}

/** A group, and which rows of the table are its own. */
export interface Share {
  readonly group: Group;
  readonly from: number;
  readonly to: number;
  readonly onClosed?: () => void;
}

/** The entries for a share's worlds, numbered as its group numbers them. */
export function ownOf<Item>({ from, to }: Share, all: ReadonlyMap<number, Item>): Map<number, Item> {
  const own = new Map<number, Item>();
  for (const [world, item] of all) if (world >= from && world < to) own.set(world - from, item);
  return own;
}

export interface Worlds {
  readonly table: Table;
  readonly shares: readonly Share[];
  readonly precision: Precision;
}
