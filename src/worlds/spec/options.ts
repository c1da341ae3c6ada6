/** The options that every environment takes, beside its task's own. */

import { z } from "zod";
import { IMAGE_OPTIONS, type ImageOptions, unusualImageOptions } from "../../../envs/common/images.js";
import { ACTION_TYPES, type ActionType, type AnyTask } from "../../../envs/task.js";
import { InvalidArgumentError } from "../../common/errors.js";
import { objectKeys } from "../../config/object-list.js";
import { PHYSICS_FORMAT, type PhysicsKeys, parsePhysics } from "../../config/physics-file.js";
import { expandRandomization, RANDOMIZATION, type Randomization } from "../../config/randomization.js";
import { count, oneOf, refuse, section, validate, wholeNumber } from "../../config/schema.js";
import { parseSentFile } from "../../config/sent-file.js";
import { SIMULATORS, type SimulatorName } from "../../drivers/open-driver.js";
import { MODEL_NAMES, type RobotConfig } from "../../robot/config.js";
import { DEFAULT_CONFIGS } from "../../robot/default-configs.js";
import type { Objects } from "../../robot/objects.js";
import type { Scene } from "../../robot/scene.js";
import { checkStableRanges } from "./stable-ranges.js";

/** Leaves room in a realtime server's history to read a whole step back. */
const MAX_STEP_SIZE = 500;
/** In robot steps, which a run counts in 32 bits. */
const MAX_EPISODE_STEPS = 2_000_000_000;

/** What a server fills in for options that are not given. */
export interface ServerDefaults {
  readonly simulator?: SimulatorName;
  readonly physics?: PhysicsKeys;
  /** For a task whose option `objects` is null by default. */
  readonly objects?: Objects;
}

export interface EnvOptions extends ImageOptions {
  readonly action_type: ActionType;
  readonly step_size: number;
  readonly flatten_obs: boolean;
  /** Observe robot step t + 1 instead of t, which only a private simulation can give. */
  readonly observe_next_step: boolean;
  readonly randomization: Randomization;
  /** Absent if the worlds run on a plug-in or on hardware. */
  readonly simulator?: SimulatorName;
  readonly max_episode_steps: number;
  readonly physics?: PhysicsKeys;
  /** Whether the one object's true pose and velocities come beside the observation. */
  readonly true_state: boolean;
  /** Whether the whole state does: the true one of a private simulation, or else the observed one. */
  readonly with_state: boolean;
  /** Whether the observation also has whatever else a robot measures. */
  readonly observe_all: boolean;
}

export interface ParsedOptions {
  /** The server's, unless the option `robot` names another model. */
  readonly config: RobotConfig;
  readonly options: EnvOptions;
  /** All of them by name, the task's own too, as clients and the task see them. */
  readonly named: Readonly<Record<string, unknown>>;
  /** Those that a saved state is good for. */
  readonly ofState: Readonly<Record<string, unknown>>;
}

const flag = z.boolean("true or false").default(false);

/** Options that the first release lacked. A task that has one of these names for an option of its own keeps it. */
const LATER = z.object({
  simulator: oneOf(SIMULATORS).nullish(),
  max_episode_steps: count.nullish(),
  physics: z.unknown().optional(),
  true_state: flag,
  with_state: flag,
  observe_all: flag,
  robot: oneOf(MODEL_NAMES).nullish(),
});

/** A server reads no file for a client, so for a path clients send its bytes, or why they could not be read. */
const SENT_FILE = z.union([
  z.strictObject({ file: z.string(), base64: z.string() }),
  z.strictObject({ file: z.string(), problem: z.string() }),
]);
/** A task's own `physics` gets the text that the user gave. */
const OWN_PHYSICS = z.unknown().transform((value) => SENT_FILE.safeParse(value).data?.file ?? value);

/** The task's time limit in steps, of which the last may be a short one. */
export const ownLimit = (task: AnyTask, stepSize: number): number =>
  Math.ceil(Math.min(task.episodeSteps, MAX_EPISODE_STEPS) / stepSize);

export function parseOptions(
  task: AnyTask,
  value: unknown,
  served: RobotConfig,
  defaults: ServerDefaults,
): ParsedOptions {
  const input = { value };
  const { objects = "cube" } = defaults;
  const fallbacks = { ...task.options };
  if (fallbacks.objects === null && typeof task.object === "function")
    fallbacks.objects = typeof objects === "string" ? objects : objects.map(objectKeys);
  const own = Object.entries(fallbacks).map(
    ([name, fallback]) => [name, (name === "physics" ? OWN_PHYSICS : z.unknown()).default(fallback)] as const,
  );
  const notOwn = <Value>(values: Record<string, Value>): Record<string, Value> =>
    Object.fromEntries(Object.entries(values).filter(([name]) => !Object.hasOwn(task.options ?? {}, name)));
  const expand = (setting: unknown): unknown => expandRandomization(setting, task.actionDelaySteps ?? 0);
  const schema = section({
    ...Object.fromEntries(own),
    action_type: oneOf(ACTION_TYPES).default(task.actionType),
    step_size: wholeNumber(1, MAX_STEP_SIZE).default(task.stepSize),
    flatten_obs: flag,
    image_obs: flag,
    observe_next_step: flag,
    randomization: z.preprocess(expand, RANDOMIZATION).prefault({}),
    ...notOwn({ ...LATER.shape, ...IMAGE_OPTIONS.shape }),
  });
  const given = validate(schema, input);
  const {
    simulator,
    max_episode_steps: limit,
    physics,
    true_state,
    with_state,
    observe_all,
    robot,
  } = LATER.parse(notOwn(given));
  const images = IMAGE_OPTIONS.parse(notOwn(given));
  const config = robot && robot !== served.robotModel ? DEFAULT_CONFIGS[robot] : served;
  const servedPhysics = config === served ? defaults.physics : undefined;
  const later = {
    simulator: simulator ?? defaults.simulator,
    max_episode_steps: limit ?? ownLimit(task, given.step_size),
    physics: physics === undefined || physics === null ? servedPhysics : parsePhysicsOption(physics, config),
    true_state,
    with_state,
    observe_all,
    robot: config.robotModel,
  };

  const most = Math.ceil(MAX_EPISODE_STEPS / given.step_size);
  if (later.max_episode_steps > most)
    refuse(input, ["max_episode_steps"], `is ${limit}; it must be at most ${most}`);
  // A later option is left out while it has its default, so that older states still open. The time limit always is.
  const ofState = {
    ...later,
    ...unusualImageOptions(images),
    render_camera: undefined,
    simulator: later.simulator === "mujoco" ? undefined : later.simulator,
    max_episode_steps: undefined,
    with_state: undefined,
    true_state: true_state || undefined,
    observe_all: observe_all || undefined,
    robot: later.robot === "pro" ? undefined : later.robot,
  };
  return {
    config,
    options: { ...given, ...later, ...images },
    // Policies keep these, and must still run on a server that knows neither the images' options nor observe_all.
    named: {
      ...given,
      ...notOwn<unknown>({ ...later, ...unusualImageOptions(images), observe_all: ofState.observe_all }),
    },
    ofState: sortedAs(schema.shape, { ...given, ...notOwn<unknown>(ofState) }),
  };
}

/** Another value of the option `randomization`, for an environment that has these options. */
export function parseRandomization(
  setting: unknown,
  {
    task,
    scene,
    config,
    options,
  }: { task: AnyTask; scene: Scene } & Pick<ParsedOptions, "config" | "options">,
): Randomization {
  const input = { value: { randomization: expandRandomization(setting, task.actionDelaySteps ?? 0) } };
  const { randomization } = validate(section({ randomization: RANDOMIZATION }), input);
  if (
    randomization.image_variation !== undefined &&
    randomization.image_variation !== Boolean(options.randomization.image_variation)
  )
    refuse(
      input,
      ["randomization", "image_variation"],
      "cannot change; give it when the environment is made",
    );
  checkStableRanges(randomization, options, config, scene);
  return randomization;
}

/** The same whichever of the options were given, and whichever were filled in. */
const sortedAs = (shape: object, values: Record<string, unknown>): Record<string, unknown> =>
  Object.fromEntries(Object.keys(shape).map((name) => [name, values[name]]));

/** Takes a file that a client sent, or the file's keys themselves. Those need not name their format and their robot. */
function parsePhysicsOption(value: unknown, config: RobotConfig): PhysicsKeys {
  const sent = SENT_FILE.safeParse(value).data;
  if (sent && "problem" in sent) throw new InvalidArgumentError(sent.problem);
  if (sent) return parsePhysics(parseSentFile(sent.base64, sent.file), config);
  const isBare = typeof value === "object" && !Array.isArray(value) && !("physics_format" in Object(value));
  const header = {
    physics_format: PHYSICS_FORMAT,
    ...(config.robotModel !== "pro" && { robot_model: config.robotModel }),
  };
  return parsePhysics({ value: isBare ? { ...header, ...value } : value, locate: () => "physics" }, config);
}
