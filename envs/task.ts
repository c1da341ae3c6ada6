import type { CameraRig } from "../src/camera/rig.js";
import type { Random } from "../src/compute/random.js";
import type { Condition, Real } from "../src/compute/real.js";
import type { Vector } from "../src/compute/vector.js";
import type { RobotConfig } from "../src/robot/config.js";
import type { Measurement } from "../src/robot/measurement.js";
import type { Objects, SceneObject } from "../src/robot/objects.js";
import type { PlainPose, Pose } from "../src/robot/pose.js";
import type { Seen, SeenPose } from "../src/robot/seen.js";
import type { Box, Boxes } from "./common/spaces.js";

export const ACTION_TYPES = [
  ...(["torque", "position", "torque_and_position"] as const),
  ...(["fingertip_force", "fingertip_position", "relative_fingertip_position"] as const),
];
export type ActionType = (typeof ACTION_TYPES)[number];

/** What makes one environment differ from another. Actions, timing, seeds and randomization are common to all. */
export interface Task<Goal = unknown, Own extends TaskRules<Goal> = Rules<Goal>> {
  /** `Namespace/Name-vN`. */
  readonly id: string;
  readonly description: string;
  /** What lies in the arena: a list, the name of one, or a function from the task's options to either. */
  readonly object: Objects | ((options: Readonly<Record<string, unknown>>) => Objects);
  /** The default. */
  readonly actionType: ActionType;
  /** The default number of robot steps per environment step. */
  readonly stepSize: number;
  /** The time limit, in robot steps. */
  readonly episodeSteps: number;
  /** Robot steps after an observation in which the previous action still applies. Default: 0. */
  readonly actionDelaySteps?: number;
  /** Whether `reset` takes a whole step, and not just one robot step. Default: no. */
  readonly resetTakesAStep?: boolean;
  /** Whether a step's reward is the sum over its robot steps, and not that of the last. Default: no. */
  readonly sumsRewards?: boolean;
  /** Further names for `is_success`. */
  readonly successAliases?: readonly string[];
  /** The task's own options, with their defaults. */
  readonly options?: Readonly<Record<string, unknown>>;
  /** Throws to refuse an option. The rules are shared by many worlds, so they keep nothing between calls. */
  rules(
    options: Readonly<Record<string, unknown>>,
    config: RobotConfig,
    rig: CameraRig,
    objects: readonly SceneObject[],
  ): Own;
}

/** A task whose rules may be terms, callbacks, or some of each. The built-in ones are of this type. */
export type AnyTask<Goal = unknown> = Task<Goal, TaskRules<Goal>>;

/**
 * What a task samples, observes and scores. A `Goal` is anything that JSON can hold.
 *
 * `observed` and `scored` are terms: arithmetic that is recorded once, and then runs in the kernel for all worlds. The
 * `Callbacks` are ordinary JavaScript for one world at a time. They run after the terms, and so can override them.
 */
export interface TaskRules<Goal = unknown> extends Partial<Callbacks<Goal>> {
  /** The space of both `achieved_goal` and `desired_goal`. Its boxes are all of one type. With none, neither is observed. */
  readonly goalSpace: Box | Boxes;
  readonly observed?: Terms;
  readonly scored?: GoalTerms<Goal>;
  sampleGoal(random: Random): Goal;
  /** Checks a goal given to `reset`, and throws to refuse it. Without this, none can be given. */
  parseGoal?(value: unknown): Goal;
  /** Where each simulated object starts. Default: apart on the table, around its centre. */
  sampleObjectPoses?(random: Random): PlainPose[];
  /** The same, for a task with one object. */
  sampleObjectPose?(random: Random): PlainPose;
  /** @deprecated The name of `sampleObjectPoses` in release 0.1. */
  sampleDicePoses?(random: Random): PlainPose[];
  /** What the dashboard and `render` draw of a goal at this step. Default: nothing. */
  markGoal?(goal: Goal, timeIndex: number): GoalMarks;
}

export interface Callbacks<Goal = unknown> {
  /** All but the two goals, `action`, and the terms. */
  readonly observationSpace: Boxes;
  /** Calls `set` for each box of the two goals and of `observationSpace`. */
  observe(seen: Measurement, goal: Goal, timeIndex: number, set: SetBox): void;
  /** Precedes `observe`, for boxes that depend only on the goal and the object's pose. */
  observePose?(pose: Pose, goal: Goal, set: SetBox): void;
  /** Sets the boxes that `observe` leaves, from each new frame's three raw images. Rewards are then never summed. */
  observeImages?(images: Uint8Array, goal: Goal, set: SetBox): void;
  /** Goals come flat, in their space's order. */
  reward(achieved: ArrayLike<number>, desired: ArrayLike<number>): number;
  isSuccess(achieved: ArrayLike<number>, desired: ArrayLike<number>): boolean;
}

/** Rules that are callbacks throughout. */
export interface Rules<Goal = unknown> extends Omit<TaskRules<Goal>, keyof Callbacks>, Callbacks<Goal> {}

export type { Seen, SeenPose };

/** One box of the observation, and its values, which are clipped to it. */
export interface Term extends Box {
  of(seen: Seen): Vector;
}

/** By key, as in `Boxes`. */
export type Terms = Readonly<Record<string, Term>>;

/** Goals are flat, in their space's order. */
export interface GoalTerms<Goal = unknown> {
  achieved(seen: Seen): Vector;
  /** Runs on plain numbers: at an episode's start, and again whenever `changesAt` has said. */
  desired(goal: Goal, timeIndex: number): Vector;
  /** The next robot step at which the desired goal differs. Default: never. */
  changesAt?(goal: Goal, timeIndex: number): number;
  reward(achieved: Vector, desired: Vector): Real;
  isReached(achieved: Vector, desired: Vector): Condition;
}

export interface GoalMarks {
  /** Each is x, y, z. */
  readonly pointsM?: readonly (readonly number[])[];
  /** Each is drawn as the outline of the object that has its place in the list. */
  readonly poses?: readonly PlainPose[];
  /** @deprecated The same as `poses` with one entry. */
  readonly cube?: PlainPose;
}

export type SetBox = (key: string, values: ArrayLike<number>) => void;
