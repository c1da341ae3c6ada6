import { inspect } from "node:util";
import type { CallOptions } from "../client/connection.js";
import { Interventions } from "./interventions.js";
import type { ResetOptions } from "./resets.js";
import type { Space, ValueInput } from "./values.js";
import type { EnvInfo, RenderOptions, Transition, VectorEnv } from "./vector-env.js";

/** One world. Once its episode is over it must be reset. */
export class Env extends Interventions {
  readonly id: string;
  readonly observationSpace: Space;
  readonly actionSpace: Space;
  readonly goalSpace: Space;
  readonly maxEpisodeSteps: number;
  readonly #worlds: VectorEnv;

  /** Use `makeEnv`. */
  constructor(worlds: VectorEnv) {
    super(worlds);
    this.id = worlds.id;
    this.observationSpace = worlds.observationSpace;
    this.actionSpace = worlds.actionSpace;
    this.goalSpace = worlds.goalSpace;
    this.maxEpisodeSteps = worlds.maxEpisodeSteps;
    this.#worlds = worlds;
  }

  get info(): EnvInfo {
    return this.#worlds.info;
  }

  /** Without the spaces, which would fill a screen. */
  [inspect.custom](): string {
    return `Env ${inspect({ id: this.id, maxEpisodeSteps: this.maxEpisodeSteps })}`;
  }

  async reset(options?: ResetOptions): Promise<Transition> {
    return (await this.#worlds.reset(options))[0];
  }

  async step(action: ValueInput, options?: CallOptions): Promise<Transition> {
    return (await this.#worlds.step([action], options))[0];
  }

  /** One step's reward for each pair of goals. */
  computeReward(
    achieved: readonly ValueInput[],
    desired: readonly ValueInput[],
    options?: CallOptions,
  ): Promise<number[]> {
    return this.#worlds.computeReward(achieved, desired, options);
  }

  computeTerminated(info: Transition["info"]): boolean {
    return this.#worlds.computeTerminated(info);
  }

  computeTruncated(info: Transition["info"]): boolean {
    return this.#worlds.computeTruncated(info);
  }

  /** Row by row in red, green and blue: a free camera's picture, or else the three cameras' in 270 rows of 810 pixels. */
  render(options?: RenderOptions): Promise<Uint8Array> {
    return this.#worlds.render(0, options);
  }

  async saveState(options?: CallOptions): Promise<Uint8Array> {
    return (await this.#worlds.saveState(options))[0];
  }

  async restoreState(state: Uint8Array, options?: CallOptions): Promise<Transition> {
    return (await this.#worlds.restoreState([state], options))[0];
  }

  /** Ends the run that another frontend or environment of this process holds on the server's robot, if any. */
  takeOver(options?: CallOptions): Promise<void> {
    return this.#worlds.takeOver(options);
  }

  close(): Promise<void> {
    return this.#worlds.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
