import { z } from "zod";
import { byteBox, Layout, under } from "../../envs/common/spaces.js";
import { ACTION_TYPES, type ActionType, type Rules, type Task } from "../../envs/task.js";
import type { CameraRig } from "../camera/rig.js";
import { type PhysicsKeys, parsePhysics } from "../config/physics-file.js";
import { count, oneOf, refuse, section, validate, wholeNumber } from "../config/schema.js";
import { parseUserFile } from "../config/user-file.js";
import type { RobotConfig } from "../robot/config.js";
import { InvalidArgumentError, messageOf, UnsupportedError } from "../robot/errors.js";
import { CAMERA_NAMES, IMAGE_WIDTH_PX } from "../robot/image.js";
import { actionSpace } from "./actions.js";
import { expandRandomization, RANDOMIZATION, type Randomization } from "./randomization.js";

/** Leaves room in a realtime server's history to read a whole step back. */
const MAX_STEP_SIZE = 500;
/** In robot steps, which a run counts in 32 bits. */
const MAX_EPISODE_STEPS = 2_000_000_000;

export const IMAGES_KEY = "camera_observation.images";
/** Camera, then red, green and blue, then row and column. */
const IMAGES = byteBox([CAMERA_NAMES.length, 3, IMAGE_WIDTH_PX, IMAGE_WIDTH_PX]);

export const SIMULATORS = ["mujoco", "fast"] as const;
export type SimulatorName = (typeof SIMULATORS)[number];

/** What a server fills in for options that are not given. */
export interface ServerDefaults {
  readonly simulator?: SimulatorName;
  readonly physics?: PhysicsKeys;
}

export interface EnvOptions {
  readonly action_type: ActionType;
  readonly step_size: number;
  readonly flatten_obs: boolean;
  readonly image_obs: boolean;
  /** Observe robot step t + 1 instead of t, which only a private simulation can give. */
  readonly observe_next_step: boolean;
  readonly randomization: Randomization;
  /** Absent if the worlds run on a plug-in or on hardware. */
  readonly simulator?: SimulatorName;
  readonly max_episode_steps: number;
  readonly physics?: PhysicsKeys;
  /** Whether the cube's true pose and velocities come beside the observation. */
  readonly true_state: boolean;
}

/** A task with its options checked: all that its worlds have in common. */
export class EnvSpec {
  readonly task: Task;
  readonly config: RobotConfig;
  readonly rig: CameraRig;
  /** The task's own are among them. */
  readonly options: EnvOptions;
  readonly rules: Rules;
  readonly action: Layout;
  readonly goal: Layout;
  readonly observation: Layout;
  /** Whether an observation needs the camera frame's pixels. */
  readonly usesImages: boolean;
  /** The robot steps of an episode that are first and last observed, but for `observe_next_step`. */
  readonly firstStep: number;
  readonly lastStep: number;
  /** How many robot steps' rewards a step's reward adds up. */
  readonly rewardScale: number;

  constructor(task: Task, given: unknown, config: RobotConfig, rig: CameraRig, defaults: ServerDefaults) {
    if (config.jointCount !== 9) {
      throw new UnsupportedError(
        `${task.id} needs the nine joints of a TriFinger, and this robot has ${config.jointCount}`,
      );
    }
    const options = parseOptions(task, given, defaults);
    this.task = task;
    this.config = config;
    this.rig = rig;
    this.options = options;
    this.rules = refusing(() => task.rules(options, config, rig));
    this.usesImages = options.image_obs || this.rules.observeImages !== undefined;

    const { step_size: stepSize, max_episode_steps: limit } = options;
    this.firstStep = task.resetTakesAStep ? stepSize : 0;
    this.lastStep =
      this.firstStep + (limit === ownLimit(task, stepSize) ? task.episodeSteps : limit * stepSize);
    this.rewardScale = task.sumsRewards && !this.rules.observeImages ? stepSize : 1;

    const action = actionSpace(options.action_type, config);
    const { goalSpace, observationSpace } = this.rules;
    this.action = new Layout(action);
    this.goal = new Layout(goalSpace);
    this.observation = new Layout({
      ...observationSpace,
      ...(options.image_obs && { [IMAGES_KEY]: IMAGES }),
      ...under("action", action),
      ...under("achieved_goal", goalSpace),
      ...under("desired_goal", goalSpace),
    });
    if (this.goal.size > 0 && this.goal.byteSize > 0) {
      throw new InvalidArgumentError(`the goal space of ${task.id} mixes float32 and uint8; use one of them`);
    }
    if (options.flatten_obs && this.observation.byteSize > 0) {
      throw new InvalidArgumentError(
        "flatten_obs gives one vector of float32, which cannot hold images or masks; leave it out",
      );
    }
  }
}

/** Whatever a task throws at a user's value is that value's fault. */
export function refusing<Result>(check: () => Result): Result {
  try {
    return check();
  } catch (error) {
    throw error instanceof InvalidArgumentError
      ? error
      : new InvalidArgumentError(messageOf(error), { cause: error });
  }
}

/** Its last step may be a short one. */
const ownLimit = (task: Task, stepSize: number): number => Math.ceil(task.episodeSteps / stepSize);

function parseOptions(
  task: Task,
  value: unknown,
  defaults: ServerDefaults,
): EnvOptions & Record<string, unknown> {
  const flag = z.boolean("true or false").default(false);
  const own = Object.entries(task.options ?? {}).map(
    ([name, fallback]) => [name, z.unknown().default(fallback)] as const,
  );
  const expand = (setting: unknown): unknown => expandRandomization(setting, task.actionDelaySteps ?? 0);
  const schema = section({
    ...Object.fromEntries(own),
    action_type: oneOf(ACTION_TYPES).default(task.actionType),
    step_size: wholeNumber(1, MAX_STEP_SIZE).default(task.stepSize),
    flatten_obs: flag,
    image_obs: flag,
    observe_next_step: flag,
    randomization: z.preprocess(expand, RANDOMIZATION).prefault({}),
    simulator: oneOf(SIMULATORS).optional(),
    max_episode_steps: count.optional(),
    physics: z.unknown().optional(),
    true_state: flag,
  });
  const options = validate(schema, { value });
  const { step_size: stepSize, max_episode_steps: limit = ownLimit(task, stepSize) } = options;
  const most = Math.floor(MAX_EPISODE_STEPS / stepSize);
  if (limit > most) refuse({ value }, ["max_episode_steps"], `is ${limit}; it must be at most ${most}`);
  if (options.true_state && task.object !== "cube")
    refuse({ value }, ["true_state"], `is the cube's, and ${task.id} has none`);
  const physics = options.physics === undefined ? defaults.physics : parsePhysicsOption(options.physics);
  return {
    ...options,
    simulator: options.simulator ?? defaults.simulator,
    max_episode_steps: limit,
    physics,
  };
}

/** A server reads no file for a client, so clients send a file's name and bytes. The file's keys themselves will do too. */
function parsePhysicsOption(value: unknown): PhysicsKeys {
  const sent = z.strictObject({ file: z.string(), base64: z.string() }).safeParse(value).data;
  return parsePhysics(
    sent ? parseUserFile(Buffer.from(sent.base64, "base64"), sent.file) : { value, locate: () => "physics" },
  );
}
