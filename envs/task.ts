import type { CameraRig } from "../src/camera/rig.js";
import type { Random } from "../src/compute/random.js";
import type { RobotConfig } from "../src/robot/config.js";
import type { Measurement } from "../src/robot/measurement.js";
import type { PlainPose, Pose } from "../src/robot/pose.js";
import type { ObjectKind } from "../src/robot/scene.js";
import type { Box, Boxes } from "./common/spaces.js";

export const ACTION_TYPES = ["torque", "position", "torque_and_position", "fingertip_force"] as const;
export type ActionType = (typeof ACTION_TYPES)[number];

/** What makes one environment differ from another. Actions, timing, seeds and randomization are common to all. */
export interface Task<Goal = unknown> {
  /** `Namespace/Name-vN`. */
  readonly id: string;
  readonly description: string;
  readonly object: ObjectKind;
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
  rules(options: Readonly<Record<string, unknown>>, config: RobotConfig, rig: CameraRig): Rules<Goal>;
}

/** A `Goal` is anything that JSON can hold. */
export interface Rules<Goal = unknown> {
  /** The space of both `achieved_goal` and `desired_goal`. Its boxes are all of one type. */
  readonly goalSpace: Box | Boxes;
  /** All but the two goals and `action`. */
  readonly observationSpace: Boxes;
  sampleGoal(random: Random): Goal;
  /** Checks a goal given to `reset`, and throws to refuse it. Without this, none can be given. */
  parseGoal?(value: unknown): Goal;
  /** Where a simulated object starts. Default: the table's centre. */
  sampleObjectPose?(random: Random): PlainPose;
  /** Where simulated dice start. Default: in a square around the centre. */
  sampleDicePoses?(random: Random): PlainPose[];
  /** Calls `set` for each box of the two goals and of `observationSpace`. */
  observe(seen: Measurement, goal: Goal, timeIndex: number, set: SetBox): void;
  /** Sets boxes that depend only on the goal and the object's pose, which saves `observe` doing so at every step. */
  observePose?(pose: Pose, goal: Goal, set: SetBox): void;
  /** What the dashboard and `render` draw of a goal at this step. Default: nothing. */
  markGoal?(goal: Goal, timeIndex: number): GoalMarks;
  /** Sets the boxes that `observe` leaves, from each new frame's three raw images. Rewards are then never summed. */
  observeImages?(images: Uint8Array, goal: Goal, set: SetBox): void;
  /** Goals come flat, in their space's order. */
  reward(achieved: ArrayLike<number>, desired: ArrayLike<number>): number;
  isSuccess(achieved: ArrayLike<number>, desired: ArrayLike<number>): boolean;
}

export interface GoalMarks {
  /** Each is x, y, z. */
  readonly pointsM?: readonly (readonly number[])[];
  /** Drawn as the cube's outline. */
  readonly cube?: PlainPose;
}

export type SetBox = (key: string, values: ArrayLike<number>) => void;
