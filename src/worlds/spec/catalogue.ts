import { z } from "zod";
import { BUILT_IN_TASKS } from "../../../envs/index.js";
import { offerTasks } from "../../../envs/offer-tasks.js";
import { ACTION_TYPES, type AnyTask } from "../../../envs/task.js";
import type { CameraRig } from "../../camera/rig.js";
import { InvalidArgumentError, messageOf } from "../../common/errors.js";
import { parseShallowJson } from "../../common/nesting.js";
import { oncePer } from "../../compute/once.js";
import { importDefault } from "../../config/import-default.js";
import { nearestName } from "../../config/nearest-name.js";
import type { PhysicsKeys } from "../../config/physics-file.js";
import { count, oneOf, openSection, validate } from "../../config/schema.js";
import { simulatorOf } from "../../drivers/open-driver.js";
import type { RobotConfig } from "../../robot/config.js";
import { OBJECT_KINDS, type Objects } from "../../robot/objects.js";
import type { BoardNoise } from "../../sim/plugin.js";
import { stepOf } from "../recorded-step.js";
import { EnvSpec } from "./env-spec.js";

const ID = "an id such as MyLab/Wave-v0";
const TASK = openSection({
  id: z.string(ID).regex(/^([\w-]+\/)?[\w.-]+$/, ID),
  description: z.string("a sentence"),
  object: z.union(
    [oneOf(OBJECT_KINDS), z.array(z.unknown()), z.custom((value) => typeof value === "function")],
    `one of ${OBJECT_KINDS.join(", ")}, or a list of objects`,
  ),
  actionType: oneOf(ACTION_TYPES),
  stepSize: count,
  episodeSteps: count,
  rules: z.custom((value) => typeof value === "function", "a function"),
});

/** All that a thread needs to make worlds. Plain data. */
export interface WorldSource {
  readonly config: RobotConfig;
  readonly rig: CameraRig;
  /** As `--driver`. */
  readonly driver: string;
  /** Whether that driver behaves as hardware does, emulated or not. */
  readonly hardware?: boolean;
  /** From `--object`. */
  readonly objects?: Objects;
  /** From `--physics`. */
  readonly physics?: PhysicsKeys;
  readonly boardNoise?: BoardNoise;
  /** Modules whose default export is a task, or a list of them. */
  readonly taskPaths: readonly string[];
}

/** The tasks that a server has. */
export class Catalogue {
  readonly #tasks = new Map(BUILT_IN_TASKS.map((task) => [task.id, task]));
  readonly #source: WorldSource;

  static async load(source: WorldSource): Promise<Catalogue> {
    const catalogue = new Catalogue(source);
    if (source.taskPaths.length > 0) offerTasks();
    for (const path of source.taskPaths) {
      const exported = await importDefault(path);
      try {
        for (const task of [exported].flat()) catalogue.#add(task);
      } catch (error) {
        throw new InvalidArgumentError(
          `the default export of ${path} is not a usable task: ${messageOf(error)}`,
        );
      }
    }
    return catalogue;
  }

  private constructor(source: WorldSource) {
    this.#source = source;
  }

  get ids(): string[] {
    return [...this.#tasks.keys()];
  }

  /** The same request gets the same object, with which its recorded step is remembered. */
  readonly spec = oncePer((id: string, optionsJson: string) => this.#makeSpec(id, optionsJson));

  #makeSpec(id: string, optionsJson: string): EnvSpec {
    const task = this.#tasks.get(id);
    const { config, rig, driver, physics, hardware, objects } = this.#source;
    // Emulated hardware has been given the file itself.
    const defaults = {
      simulator: simulatorOf(driver),
      physics: hardware ? undefined : physics,
      objects,
    };
    if (task) return new EnvSpec(task, parseJson(optionsJson), config, rig, defaults);
    const meant = nearestName(id.slice(0, 100), this.ids);
    const advice = meant ? `did you mean ${meant}?` : `this server has ${this.ids.join(", ")}`;
    throw new InvalidArgumentError(`there is no environment ${JSON.stringify(id.slice(0, 100))}; ${advice}`);
  }

  #add(value: unknown): void {
    const { id } = validate(TASK, { value });
    if (this.#tasks.has(id)) throw new Error(`the id ${id} is taken`);
    this.#tasks.set(id, value as AnyTask);
    // So that a broken task stops the server's start, and not some client later.
    stepOf(this.spec(id, ""));
  }
}

export function parseJson(text: string): unknown {
  return parseShallowJson("options_json", text || "{}");
}
