import type { ActionType } from "../../envs/task.js";
import type { CameraName } from "../camera/sight.js";
import type { ObjectOption } from "../client/robot-info.js";
import { checkWholeNumber } from "../client/step-source.js";
import type { SimulatorName } from "../drivers/open-driver.js";
import { Autoreset, type EnvironmentInfo } from "../gen/trifinger/v1/environment.js";
import type { ModelName } from "../robot/config.js";
import type { ObjectKind } from "../robot/objects.js";
import { Env } from "./env.js";
import { physicsToSend } from "./physics-option.js";
import { openTransport, type Place } from "./transport.js";
import { optionsToJson } from "./values.js";
import { type RenderCamera, VectorEnv } from "./vector-env.js";

/** The documented options in camelCase. Defaults depend on the task. */
export interface EnvOptions extends Place {
  readonly actionType?: ActionType;
  readonly stepSize?: number;
  readonly maxEpisodeSteps?: number;
  /** For the Sandbox: a list, or the name of one. */
  readonly objects?: ObjectKind | readonly ObjectOption[];
  readonly flattenObs?: boolean;
  readonly imageObs?: boolean;
  readonly depthObs?: boolean;
  readonly maskObs?: boolean;
  /** In pixels a side. Default: 270. */
  readonly imageSize?: number;
  /** Default: all three. */
  readonly cameras?: readonly CameraName[];
  /** Images of the observed step itself, without the cameras' rate and delay. */
  readonly freshImages?: boolean;
  /** Makes `render` use a free camera. */
  readonly renderCamera?: RenderCamera;
  readonly observeNextStep?: boolean;
  /** An object may start from a preset, as `{ base: "real" }`, and null removes a key. */
  readonly randomization?:
    | boolean
    | "real"
    | Readonly<Record<string, number | readonly [number, number] | "real" | true | null>>;
  readonly trueState?: boolean;
  readonly withState?: boolean;
  readonly observeAll?: boolean;
  /** Default: the TriFingerPro, or the robot of the server at `address`. */
  readonly robot?: ModelName;
  /** `"fast"` is for training with many worlds. Default: MuJoCo, or the driver of the server at `address`. */
  readonly simulator?: SimulatorName;
  /** The path of a physics file, or its keys. Default: the `--physics` of the server at `address`, if any. */
  readonly physics?: string | URL | Readonly<Record<string, unknown>>;
  /** The task's own, such as `difficulty`. */
  readonly [option: string]: unknown;
}

export async function makeEnv(id: string, options: EnvOptions = {}): Promise<Env> {
  return new Env(await create(id, 1, Autoreset.UNSPECIFIED, options));
}

export function makeVecEnv(id: string, count: number, options: EnvOptions = {}): Promise<VectorEnv> {
  return create(id, count, Autoreset.NEXT_STEP, options);
}

export async function listEnvs(place: Place = {}): Promise<EnvironmentInfo[]> {
  const transport = await openTransport(place);
  return (await transport.call("listEnvironments", {}).finally(() => transport.close())).environments;
}

async function create(
  id: string,
  count: number,
  autoreset: Autoreset,
  given: EnvOptions,
): Promise<VectorEnv> {
  const { address, taskModules, token, tls, ...options } = given;
  checkWholeNumber("count", count, 2 ** 32 - 1);
  const optionsJson = optionsToJson({ ...options, physics: await physicsToSend(options.physics) });
  const request = { id, count, autoreset, packed: false, reportsEpisodes: false, optionsJson };
  const transport = await openTransport({ address, taskModules, token, tls });
  try {
    return new VectorEnv(transport, await transport.call("createEnvironment", request), count);
  } catch (error) {
    await transport.close();
    throw error;
  }
}
