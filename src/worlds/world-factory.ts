import { availableParallelism } from "node:os";
import type { Frontend } from "../backend/frontend.js";
import type { Client } from "../backend/run-control.js";
import type { ImageSource } from "../camera/frame-token.js";
import { LimitExceededError, UnsupportedError } from "../robot/errors.js";
import type { Report } from "../robot/status.js";
import type { EnvSpec } from "./env-spec.js";
import type { SizedGroup } from "./vector-environment.js";
import { WorkerPool, type WorldSource } from "./worker-pool.js";
import { sharedWorld } from "./world.js";
import { checkScene, WorldGroup } from "./world-group.js";

/** Where environments get their worlds. */
export interface WorldFactory {
  readonly realtime: boolean;
  /** Whether the worlds behave as hardware does, emulated or not. */
  readonly hardware: boolean;
  create(spec: EnvSpec, count: number, client: Client): Promise<SizedGroup[]>;
  close(): Promise<void>;
}

/** Even with a randomized model each, this many fit in the 2 GB that one thread's WebAssembly can address. */
export const MAX_WORLDS = 2048;
/** A world with dice or images takes as much memory as this many others. */
const LARGE_WORLD = 8;

/** On a realtime server, the one robot. */
export function robotWorlds(robot: Frontend, images: ImageSource): WorldFactory {
  const { traits } = robot.link;
  return {
    realtime: true,
    hardware: traits.hardware,
    async create(spec, count, client): Promise<SizedGroup[]> {
      if (count > 1)
        throw new UnsupportedError(`a realtime server has one robot, not ${count}; use --mode lockstep`);
      if (spec.task.object === "cube" && !robot.steps.published.tracksObject) {
        throw new UnsupportedError(
          `${spec.task.id} needs the cube's pose, and this robot tracks no object; serve it with --object cube, or publish poses`,
        );
      }
      checkScene(spec, traits);
      // An identity of its own, so that two environments on one connection do not share a run.
      const controller = {
        address: client.address,
        get connected(): boolean {
          return client.connected;
        },
      };
      return [{ group: new WorldGroup(spec, [sharedWorld(spec, robot, controller, images)]), count }];
    },
    close: async () => {},
  };
}

/** On a lockstep server, simulations of their own, spread over threads. */
export class PrivateWorlds implements WorldFactory {
  readonly realtime = false;
  readonly hardware: boolean;
  readonly #driver: string;
  readonly #pool: WorkerPool;
  #total = 0;
  #hasLocalWorld = false;

  constructor(source: WorldSource, hardware: boolean, workers: number | undefined, report: Report) {
    this.hardware = hardware;
    this.#driver = source.driver;
    this.#pool = new WorkerPool(source, workers ?? availableParallelism(), report);
  }

  async create(spec: EnvSpec, count: number): Promise<SizedGroup[]> {
    const weight = spec.usesImages || spec.task.object === "dice" ? LARGE_WORLD : 1;
    if (this.#total + weight * count > MAX_WORLDS) {
      const each = weight > 1 ? ` of ${weight} places each` : "";
      throw new LimitExceededError(
        `${count} more worlds${each} are too many: a server holds ${MAX_WORLDS}, and ${this.#total} are in use; close some, or start another server`,
      );
    }
    // One lone world stays on this thread, which saves its agent two hand-offs per step. Not if it draws images.
    const local = count === 1 && !spec.usesImages && !this.#hasLocalWorld;
    const shares = Math.min(count, this.#pool.size);
    const counts = Array.from({ length: shares }, (_, i) => Math.floor((count + i) / shares));
    const account = (worlds: number): void => {
      this.#total += weight * worlds;
      if (local) this.#hasLocalWorld = worlds > 0;
    };
    account(count);
    const creations = local
      ? [WorldGroup.ofPrivateWorlds(spec, this.#driver, 1)]
      : this.#pool.createGroups(spec.task.id, JSON.stringify(spec.options), counts);
    const results = await Promise.allSettled(creations);
    const groups = results.flatMap((result) => (result.status === "fulfilled" ? result.value : []));
    if (groups.length < shares) {
      await Promise.all(groups.map((group) => group.close()));
      account(-count);
      await Promise.all(creations);
    }
    return groups.map((group, i) => ({ group, count: counts[i], onClosed: () => account(-counts[i]) }));
  }

  close(): Promise<void> {
    return this.#pool.close();
  }
}
