import type { Cancellation } from "../../backend/cancellation.js";
import { type Driver, type DriverTraits, objectsAt } from "../../backend/driver.js";
import { UnsupportedError } from "../../common/errors.js";
import { LongWork } from "../../common/long-work.js";
import { areAlike, describeObjects, kindOf, trackedCount } from "../../robot/objects.js";
import {
  type Change,
  type Errors,
  type Group,
  NEXT_EPISODE,
  type Peek,
  type ResetOrder,
  type Rollout,
  type View,
  type WorldState,
} from "../group.js";
import type { EnvSpec } from "../spec/env-spec.js";
import { rowCount, rowsOf, type Table } from "../table.js";
import { PrivateWorld } from "./private-world.js";
import type { RobotWorld } from "./robot-world.js";

/** Worlds that each have a whole robot, stepped in turn. */
export class RobotGroup implements Group {
  readonly #worlds: readonly RobotWorld[];

  constructor(worlds: readonly RobotWorld[]) {
    this.#worlds = worlds;
  }

  static async ofPrivateWorlds(
    spec: EnvSpec,
    open: () => Promise<Driver>,
    table: Table,
  ): Promise<RobotGroup> {
    const worlds: RobotWorld[] = [];
    try {
      for (let row = 0; row < rowCount(table); row++) {
        const driver = await open();
        worlds.push(await PrivateWorld.start(spec, rowsOf(table, row, row + 1), driver));
        checkScene(spec, driver.traits, driver.traits);
      }
    } catch (error) {
      for (const world of worlds) await world.close();
      throw error;
    }
    return new RobotGroup(worlds);
  }

  async reset(orders: ReadonlyMap<number, ResetOrder>, cancellation?: Cancellation): Promise<Errors> {
    for (const [i, order] of orders) await this.#worlds[i].reset(order, cancellation);
    return this.#conclude();
  }

  async step(): Promise<Errors> {
    for (const world of this.#worlds)
      await (world.episodes.isOver(0) ? world.reset(NEXT_EPISODE) : world.step());
    return this.#conclude();
  }

  async view(world: number): Promise<View> {
    return this.#worlds[world].view();
  }

  async peek(world: number): Promise<Peek> {
    return this.#worlds[world].peek();
  }

  async save(): Promise<WorldState[]> {
    return this.#worlds.map((world) => world.save());
  }

  async restore(states: ReadonlyMap<number, WorldState>): Promise<Errors> {
    for (const [i, state] of states) await this.#worlds[i].restore(state);
    return this.#conclude();
  }

  async readState(isObserved: boolean): Promise<void> {
    for (const world of this.#worlds) world.episodes.table.states.set(world.state(isObserved));
  }

  async change(changes: ReadonlyMap<number, Change>): Promise<void> {
    for (const [i, change] of changes) await this.#worlds[i].change(change);
  }

  async rollout(rollout: Rollout): Promise<void> {
    const work = new LongWork();
    for (const [i, world] of this.#worlds.entries())
      await world.rollout({ ...rollout, first: rollout.first + i }, work);
  }

  async kernel(): Promise<undefined> {}

  async close(): Promise<void> {
    for (const world of this.#worlds) await world.close();
  }

  /** Ends a call that has moved the worlds. */
  async #conclude(): Promise<Errors> {
    if (this.#worlds[0].episodes.spec.options.with_state) await this.readState(false);
    return new Map(
      this.#worlds.flatMap(({ episodes }, i) =>
        Array.from(episodes.errors.values(), (error) => [i, error] as const),
      ),
    );
  }
}

/**
 * A simulator must hold a task's objects. On hardware that is up to the people at the robot, whose poses of one
 * object are taken on trust. Several, and one that the server tracks itself, must be those of `--object`.
 */
export function checkScene(
  { task, scene: { objects }, trackedObjects }: EnvSpec,
  traits: DriverTraits,
  { tracksObject, hasTracker = false }: { readonly tracksObject: boolean; readonly hasTracker?: boolean },
): void {
  const [{ name, scene }, held] = [traits, objectsAt(traits)];
  if (objects.length === 0 || (scene !== undefined && areAlike(scene, objects))) return;
  const [wanted, flag] = [describeObjects(objects), `--object ${kindOf(objects) ?? "and the same list"}`];
  const isTakenOnTrust =
    trackedObjects === 0
      ? scene === undefined
      : trackedObjects === 1 && trackedCount(held) <= (scene === undefined && !hasTracker ? 1 : 0);
  if (!isTakenOnTrust && !areAlike(held, objects)) {
    const has = `${describeObjects(held)}${wanted === describeObjects(held) ? " of another size or mass" : ""}`;
    throw new UnsupportedError(
      `${task.id} needs ${wanted}, and this ${name} world has ${has}; serve with ${flag}`,
    );
  }
  if (trackedObjects === 0 || tracksObject) return;
  throw new UnsupportedError(
    `${task.id} needs the pose of ${wanted}, and the ${name} driver tracks no object; serve it with ${flag} or --track, or publish poses`,
  );
}
