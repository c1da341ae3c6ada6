import type { CallOptions } from "../client/connection.js";
import { checkWholeNumber } from "../client/step-source.js";
import { InvalidArgumentError } from "../common/errors.js";
import { pack } from "../common/packed.js";
import type { ChangeWorldsRequest } from "../gen/trifinger/v1/environment.js";
import type { EnvOptions } from "./make.js";
import { type ResetOptions, resetsToWire } from "./resets.js";
import { type ArrayInput, fromNamedArrays, type State, toNamedArrays, toState } from "./state.js";
import type { Transport } from "./transport.js";
import { flatten, optionsToJson, type Space, type ValueInput } from "./values.js";

export interface WorldsOptions extends CallOptions {
  /** Default: all. */
  readonly worlds?: readonly number[];
}

export interface Opened {
  readonly transport: Transport;
  readonly handle: number;
  readonly count: number;
  readonly actionSpace: Space;
  readonly stateSpace: Space;
}

const NO_CHANGE = {
  state: [],
  parameters: [],
  pushes: [],
  randomizationJson: "",
  updatesRandomization: false,
  nextResets: [],
  goals: [],
  endsEpisodes: false,
  shownRewards: [],
  shownSuccess: [],
  episodeStart: new Uint8Array(0),
  episodeSteps: [],
};

/** What one world and many have in common: their state and physics, between two steps. */
export class Interventions {
  protected readonly opened: Opened;

  constructor(worlds: Opened | Interventions) {
    this.opened = worlds instanceof Interventions ? worlds.opened : worlds;
  }

  /** The truth at the last observed step. With `observed`, what the agent saw of it, which a robot has too. */
  async getState({
    observed = false,
    signal,
  }: CallOptions & { readonly observed?: boolean } = {}): Promise<State> {
    const { transport, handle, stateSpace } = this.opened;
    return toState(stateSpace, (await transport.call("getState", { handle, observed }, signal)).states);
  }

  /** What is left out stays as it is. A small overlap is resolved, and a large one refused. */
  setState(state: { readonly [Field in keyof State]?: ArrayInput }, options?: WorldsOptions): Promise<void> {
    return this.#change(() => ({ state: toNamedArrays(state) }), options);
  }

  /** Under the names of the randomization's keys. */
  async getParameters({ signal }: CallOptions = {}): Promise<Record<string, Float64Array>> {
    const { transport, handle } = this.opened;
    return fromNamedArrays((await transport.call("getParameters", { handle }, signal)).parameters);
  }

  /** For the rest of the episode. */
  setParameters(parameters: Readonly<Record<string, ArrayInput>>, options?: WorldsOptions): Promise<void> {
    return this.#change(() => ({ parameters: toNamedArrays(parameters) }), options);
  }

  /** Replaces the option `randomization` for later episodes. With `update`, changes only the keys that are given. */
  setRandomization(
    setting: NonNullable<EnvOptions["randomization"]>,
    options?: WorldsOptions & { readonly update?: boolean },
  ): Promise<void> {
    return this.#change(
      () => ({ randomizationJson: optionsToJson(setting), updatesRandomization: options?.update ?? false }),
      options,
    );
  }

  /** How worlds begin at their next automatic reset: all alike, or each as its entry says. */
  setNextReset(resets: ResetOptions | readonly ResetOptions[], options?: WorldsOptions): Promise<void> {
    const worlds = options?.worlds ?? Array.from({ length: this.opened.count }, (_, world) => world);
    return this.#change(() => ({ nextResets: resetsToWire(worlds, resets) }), options);
  }

  /** Pushes the objects during the next step: x, y, z in N for each, and perhaps torques in N·m, in the table's frame. */
  applyForce(forces: ArrayInput, options?: WorldsOptions & { readonly torques?: ArrayInput }): Promise<void> {
    return this.#change(() => ({ pushes: toNamedArrays({ forces, torques: options?.torques }) }), options);
  }

  /** The states after each step of `actions[step][world]`. The worlds stay as they were. */
  async rollout(actions: readonly (readonly ValueInput[])[], { signal }: CallOptions = {}): Promise<State> {
    const { transport, handle, count, actionSpace, stateSpace } = this.opened;
    if (actions.some(({ length }) => length !== count))
      throw new InvalidArgumentError(`each step of a rollout needs an action for each of ${count} worlds`);
    const request = { handle, actions: pack(flatten("actions", actionSpace, actions.flat())) };
    return toState(stateSpace, (await transport.call("rollout", request, signal)).states);
  }

  /** For the wire, where none would mean all. */
  protected worldsIn({ worlds }: WorldsOptions): number[] {
    if (worlds?.length === 0)
      throw new InvalidArgumentError("worlds is empty; name one or more, or leave it out for all");
    for (const world of worlds ?? []) checkWholeNumber("a world", world, this.opened.count - 1);
    return [...(worlds ?? [])];
  }

  async #change(change: () => Partial<ChangeWorldsRequest>, options: WorldsOptions = {}): Promise<void> {
    const { transport, handle } = this.opened;
    const request = { ...NO_CHANGE, ...change(), handle, worlds: this.worldsIn(options) };
    await transport.call("changeWorlds", request, options.signal);
  }
}
