import { byteBox, Layout, under } from "../../../envs/common/spaces.js";
import type { Rules, Task } from "../../../envs/task.js";
import type { CameraRig } from "../../camera/rig.js";
import { InvalidArgumentError, messageOf, UnsupportedError } from "../../common/errors.js";
import type { RobotConfig } from "../../robot/config.js";
import { CAMERA_NAMES, IMAGE_WIDTH_PX } from "../../robot/image.js";
import { actionSpace } from "../actions.js";
import {
  type EnvOptions,
  ownLimit,
  type ParsedOptions,
  parseOptions,
  type ServerDefaults,
} from "./options.js";

export const IMAGES_KEY = "camera_observation.images";
/** Camera, then red, green and blue, then row and column. */
const IMAGES = byteBox([CAMERA_NAMES.length, 3, IMAGE_WIDTH_PX, IMAGE_WIDTH_PX]);

/** A task with its options checked: all that its worlds have in common. */
export class EnvSpec {
  readonly task: Task;
  readonly config: RobotConfig;
  readonly rig: CameraRig;
  readonly options: EnvOptions;
  readonly named: ParsedOptions["named"];
  readonly ofState: ParsedOptions["ofState"];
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
    const { options, named, ofState } = parseOptions(task, given, config, defaults);
    this.named = named;
    this.ofState = ofState;
    this.task = task;
    this.config = config;
    this.rig = rig;
    this.options = options;
    this.rules = refusing(() => task.rules(named, config, rig));
    this.usesImages = options.image_obs || this.rules.observeImages !== undefined;

    const { step_size: stepSize, max_episode_steps: limit } = options;
    this.firstStep = task.resetTakesAStep ? stepSize : 0;
    const ownSteps = limit === ownLimit(task, stepSize) ? task.episodeSteps : Infinity;
    this.lastStep = this.firstStep + Math.min(ownSteps, limit * stepSize);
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
