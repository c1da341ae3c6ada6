import { ACTIONS } from "../../../envs/common/actions.js";
import { imageBoxes } from "../../../envs/common/images.js";
import { measuredTerms } from "../../../envs/common/robot-spaces.js";
import { type Boxes, Layout, under } from "../../../envs/common/spaces.js";
import type { AnyTask, TaskRules, Terms } from "../../../envs/task.js";
import { type CameraRig, defaultRig } from "../../camera/rig.js";
import { InvalidArgumentError, messageOf, UnsupportedError } from "../../common/errors.js";
import { objectKeys, parseObjects } from "../../config/object-list.js";
import type { RobotConfig } from "../../robot/config.js";
import { describeObjects, OBJECT_KINDS, type Objects, trackedCount } from "../../robot/objects.js";
import { type Scene, sceneFor } from "../../robot/scene.js";
import { checkObjects } from "../../sim/stability.js";
import {
  type EnvOptions,
  ownLimit,
  type ParsedOptions,
  parseOptions,
  type ServerDefaults,
} from "./options.js";
import { checkStableRanges } from "./stable-ranges.js";

const CALLBACKS = ["observe", "observePose", "observeImages", "reward", "isSuccess"] as const;

/** A task with its options checked: all that its worlds have in common. */
export class EnvSpec {
  readonly task: AnyTask;
  readonly config: RobotConfig;
  readonly rig: CameraRig;
  readonly options: EnvOptions;
  readonly named: ParsedOptions["named"];
  readonly ofState: ParsedOptions["ofState"];
  readonly rules: TaskRules;
  /** The task's, and those of the option `observe_all`. */
  readonly terms: Terms;
  readonly scene: Scene;
  /** How many of its objects have poses in a camera frame. */
  readonly trackedObjects: number;
  /** Whether any of the rules are ordinary JavaScript. */
  readonly hasCallbacks: boolean;
  readonly periodS: number;
  /** 1 if the robot step after an action's last is the one observed. */
  readonly ahead: number;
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

  constructor(
    task: AnyTask,
    given: unknown,
    served: RobotConfig,
    servedRig: CameraRig,
    defaults: ServerDefaults,
  ) {
    if (served.jointCount !== 9) {
      throw new UnsupportedError(
        `${task.id} needs the nine joints of a TriFinger, and this robot has ${served.jointCount}`,
      );
    }
    const { config, options, named, ofState } = parseOptions(task, given, served, defaults);
    const rig = config === served ? servedRig : defaultRig(config);
    this.named = named;
    this.ofState = ofState;
    this.task = task;
    this.config = config;
    this.rig = rig;
    this.options = options;
    const objects = refusing(() => objectsOf(task, named));
    this.scene = sceneFor(config, objects, task.id);
    checkObjects(this.scene.objects);
    checkStableRanges(options.randomization, options, config, this.scene);
    this.trackedObjects = trackedCount(objects);
    if (options.true_state && this.trackedObjects !== 1) {
      throw new InvalidArgumentError(
        `true_state is of one object, and ${task.id} has ${describeObjects(objects)}; use get_state`,
      );
    }
    this.periodS = config.timing.periodUs / 1e6;
    this.ahead = options.observe_next_step ? 1 : 0;
    this.rules = refusing(() => task.rules(named, config, rig, this.scene.objects));
    this.hasCallbacks = CALLBACKS.some((name) => this.rules[name]);
    if (!this.rules.scored && !(this.rules.reward && this.rules.isSuccess))
      throw new InvalidArgumentError(
        `the rules of ${task.id} score nothing; give them reward and isSuccess, or scored`,
      );
    const images = imageBoxes(options);
    this.usesImages = Object.keys(images).length > 0 || this.rules.observeImages !== undefined;

    const { step_size: stepSize, max_episode_steps: limit } = options;
    this.firstStep = task.resetTakesAStep ? stepSize : 0;
    const ownSteps = limit === ownLimit(task, stepSize) ? task.episodeSteps : Infinity;
    this.lastStep = this.firstStep + Math.min(ownSteps, limit * stepSize);
    this.rewardScale = task.sumsRewards && !this.rules.observeImages ? stepSize : 1;

    const action = ACTIONS[options.action_type].space(config);
    const { goalSpace, observationSpace, observed } = this.rules;
    const measured = options.observe_all ? measuredTerms(config, this.trackedObjects) : {};
    this.terms = { ...besides(measured, { ...observed, ...observationSpace }), ...observed };
    this.action = new Layout(action);
    this.goal = new Layout(goalSpace);
    this.observation = new Layout({
      ...this.terms,
      ...observationSpace,
      ...images,
      ...under("action", action),
      ...under("achieved_goal", goalSpace),
      ...under("desired_goal", goalSpace),
    });
    if (this.goal.size > 0 && this.goal.byteSize > 0) {
      throw new InvalidArgumentError(`the goal space of ${task.id} mixes float32 and uint8; use one of them`);
    }
    if (options.flatten_obs && (this.observation.byteSize > 0 || options.depth_obs)) {
      throw new InvalidArgumentError(
        "flatten_obs gives one vector of float32, which cannot hold images or masks; leave it out",
      );
    }
  }

  /** Where an action that lands on a robot step is observed: at the next point of a grid from `reached`, or at the episode's end. */
  targetOf(reached: number, landed: number, gridSteps = this.options.step_size): number {
    const gridPoint = reached + gridSteps * Math.max(1, Math.ceil((landed - reached) / gridSteps));
    return Math.max(landed, Math.min(gridPoint, this.lastStep));
  }
}

/** Less those whose key, or a part of it, is one of the task's own. */
const besides = (terms: Terms, own: Boxes): Terms =>
  Object.fromEntries(Object.entries(terms).filter(([key]) => !(key in own || key.split(".")[0] in own)));

/** A user's task may write its list as the option `objects` has it. */
function objectsOf({ object }: AnyTask, options: EnvSpec["named"]): Objects {
  const objects = typeof object === "function" ? object(options) : object;
  if (OBJECT_KINDS.some((kind) => kind === objects)) return objects;
  const written =
    Array.isArray(objects) && objects.map((entry) => (entry?.sizeM ? objectKeys(entry) : entry));
  return parseObjects({ value: { objects: written || objects } });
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
