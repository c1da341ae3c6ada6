import type { DriverTraits } from "../backend/driver.js";
import { UnsupportedError } from "../robot/errors.js";
import { pluginContext } from "../sim/plugin.js";
import { openDriver } from "./drivers.js";
import type { EnvSpec } from "./env-spec.js";
import type { Outcome, Peek } from "./environment.js";
import type { ResetOptions } from "./reset-options.js";
import { privateWorld, type World, type WorldState } from "./world.js";

/** What some worlds show now. */
export interface Results {
  readonly observations: Float32Array;
  /** The boxes of uint8, if the space has any. */
  readonly bytes?: Uint8Array;
  readonly outcomes: Outcome[];
}

export interface ResetOrder {
  readonly seed?: number;
  readonly options: ResetOptions;
}

/** Worlds that one thread steps in turn. Every list has an entry per world, already checked. */
export interface Group {
  /** Leaves a world with no order as it is. */
  reset(orders: (ResetOrder | undefined)[]): Promise<Results>;
  /** Resets a world that is `over` instead. */
  step(actions: Float64Array, over: boolean[]): Promise<Results>;
  /** The token of what one world's `render` shows. */
  view(index: number): Promise<Uint8Array>;
  save(): Promise<WorldState[]>;
  restore(states: WorldState[]): Promise<Results>;
  peek(world: number): Promise<Peek>;
  close(): Promise<void>;
}

/** A group on this thread. */
export class WorldGroup implements Group {
  readonly #spec: EnvSpec;
  readonly #worlds: readonly World[];

  static async ofPrivateWorlds(spec: EnvSpec, driverName: string, count: number): Promise<WorldGroup> {
    const { task, config } = spec;
    const context = pluginContext(config, task.object, () => {});
    const worlds: World[] = [];
    try {
      while (worlds.length < count) {
        const driver = await openDriver(driverName, context);
        worlds.push(await privateWorld(spec, driver));
        if (task.object === "cube" && !driver.traits.tracksObject) {
          throw new UnsupportedError(
            `${task.id} needs the cube's pose, and the ${driver.traits.name} driver tracks no object`,
          );
        }
        checkScene(spec, driver.traits);
      }
    } catch (error) {
      for (const world of worlds) await world.close();
      throw error;
    }
    return new WorldGroup(spec, worlds);
  }

  constructor(spec: EnvSpec, worlds: readonly World[]) {
    this.#spec = spec;
    this.#worlds = worlds;
  }

  async reset(orders: (ResetOrder | undefined)[]): Promise<Results> {
    for (const [i, order] of orders.entries())
      if (order) await this.#worlds[i].reset(order.seed, order.options);
    return this.#results();
  }

  async step(actions: Float64Array, over: boolean[]): Promise<Results> {
    const { size } = this.#spec.action;
    for (const [i, world] of this.#worlds.entries()) {
      if (over[i]) await world.reset(undefined, {});
      else await world.environment.step(actions.subarray(i * size, (i + 1) * size));
    }
    return this.#results();
  }

  async view(index: number): Promise<Uint8Array> {
    // A copy, or all of the pool that holds it would cross to the other thread.
    return new Uint8Array(this.#worlds[index].environment.sight.view);
  }

  async save(): Promise<WorldState[]> {
    return this.#worlds.map((world) => world.save());
  }

  async restore(states: WorldState[]): Promise<Results> {
    for (const [i, state] of states.entries()) await this.#worlds[i].restore(state);
    return this.#results();
  }

  async peek(world: number): Promise<Peek> {
    return this.#worlds[world].environment.peek();
  }

  async close(): Promise<void> {
    for (const world of this.#worlds) await world.close();
  }

  #results(): Results {
    const { size } = this.#spec.observation;
    const observations = new Float32Array(size * this.#worlds.length);
    for (const [i, { environment }] of this.#worlds.entries())
      observations.set(environment.observation, i * size);
    const outcomes = this.#worlds.map(({ environment }) => ({ ...environment.outcome }));
    if (this.#spec.observation.byteSize === 0) return { observations, outcomes };
    return {
      observations,
      bytes: Buffer.concat(this.#worlds.map(({ environment }) => environment.bytes)),
      outcomes,
    };
  }
}

/** A simulator must hold the dice that a task needs. On hardware that is up to the people at the robot. */
export function checkScene({ task }: EnvSpec, { name, scene }: DriverTraits): void {
  if (task.object !== "dice" || scene === undefined || scene === "dice") return;
  throw new UnsupportedError(
    `${task.id} needs dice, and this ${name} world has none; serve with --object dice`,
  );
}
