import type { Frontend } from "../backend/frontend.js";
import type { Client } from "../backend/run-control.js";
import type { ImageSource } from "../camera/frame-token.js";
import { defaultThreadCount } from "../common/address-space.js";
import { LimitExceededError, UnsupportedError } from "../common/errors.js";
import { BLOCK_WORLDS } from "../compute/back-ends/translate.js";
import { DRIVER_OF, simulatorOf } from "../drivers/open-driver.js";
import type { RobotConfig } from "../robot/config.js";
import { defaultPoses } from "../robot/placement.js";
import type { Report } from "../robot/status.js";
import { checkFits } from "../sim/fast/bodies.js";
import type { Worlds } from "./group.js";
import { WorkerPool } from "./pool/worker-pool.js";
import { createPrivateGroup } from "./runners/private-group.js";
import { checkScene, RobotGroup } from "./runners/robot-group.js";
import { RobotWorld } from "./runners/robot-world.js";
import type { WorldSource } from "./spec/catalogue.js";
import type { EnvSpec } from "./spec/env-spec.js";
import { createTable, rowsOf } from "./table.js";

/** Where environments get their worlds. */
export interface WorldFactory {
  readonly realtime: boolean;
  /** Whether the worlds behave as hardware does, emulated or not. */
  readonly hardware: boolean;
  create(spec: EnvSpec, count: number, client: Client): Promise<Worlds>;
  close(): Promise<void>;
}

/** How many worlds of the fast simulator a server holds. Other worlds take the places of several. */
export const MAX_WORLDS = 65_536;
/** Even with a randomized model each, 2048 MuJoCo worlds fit in the 2 GB that one thread's WebAssembly can address. */
const PLACES = { fast: 1, robot: 32, large: 256 };
/** A world with images takes a place for each so many bytes of its observation, of which a server then holds 512 MiB. */
const PLACE_BYTES = 8192;

/** On a realtime server, the one robot. */
export function robotWorlds(robot: Frontend, driver: string, images: ImageSource): WorldFactory {
  const { traits } = robot.link;
  return {
    realtime: true,
    hardware: traits.hardware,
    async create(spec, count, client): Promise<Worlds> {
      checkSimulator(spec, driver);
      checkRobot(spec, robot.link.config);
      if (count > 1)
        throw new UnsupportedError(
          `this server has one robot, not ${count}; use --mode lockstep, without --track`,
        );
      checkScene(spec, traits, robot.steps.published);
      // An identity of its own, so that two environments on one connection do not share a run.
      const controller = {
        address: client.address,
        process: client.process,
        get connected(): boolean {
          return client.connected;
        },
      };
      const table = createTable(spec, count);
      const world = new RobotWorld(spec, table, robot, controller, images);
      return {
        table,
        shares: [{ group: new RobotGroup([world]), from: 0, to: count }],
        precision: "float64",
      };
    },
    close: async () => {},
  };
}

/** On a lockstep server, simulations of their own, spread over threads. */
export class PrivateWorlds implements WorldFactory {
  readonly realtime = false;
  readonly hardware: boolean;
  readonly #source: WorldSource;
  readonly #pool: WorkerPool;
  #total = 0;
  #hasLocalWorld = false;

  constructor(source: WorldSource, workers: number | undefined, report: Report) {
    this.hardware = source.hardware ?? false;
    this.#source = source;
    this.#pool = new WorkerPool(source, workers ?? defaultThreadCount(), report);
  }

  async create(spec: EnvSpec, count: number): Promise<Worlds> {
    if (this.hardware) checkSimulator(spec, this.#source.driver);
    if (this.hardware) checkRobot(spec, this.#source.config);
    // Throws if the objects do not fit. The search can take 0.3 s, which a realtime server cannot spare for a spec.
    defaultPoses(spec.scene);
    const fast = spec.options.simulator === "fast";
    if (fast) checkFits(spec.config, spec.scene);
    const bytes = spec.usesImages ? spec.observation.byteSize + 4 * spec.observation.size : 0;
    const kind = fast ? "fast" : spec.scene.objects.length > 1 ? "large" : "robot";
    const places = Math.max(PLACES[kind], Math.ceil(bytes / PLACE_BYTES));
    const room = Math.floor((MAX_WORLDS - this.#total) / places);
    if (count > room) {
      throw new LimitExceededError(
        `${count} more worlds are too many: a server holds ${Math.floor(MAX_WORLDS / places)} of this kind, and has room for ${room}; ask for fewer${bytes > PLACES[kind] * PLACE_BYTES ? " or for smaller images" : ""}, close some, or start another server`,
      );
    }
    // So few worlds take less time than two hand-offs per step, and stay on this thread. Not if they draw images.
    const local = count <= (fast ? 2 * BLOCK_WORLDS : 1) && !spec.usesImages && !this.#hasLocalWorld;
    const account = (worlds: number): void => {
      this.#total += places * worlds;
      if (local) this.#hasLocalWorld = worlds > 0;
    };
    const table = createTable(spec, count);
    const ranges = split(count, local ? 1 : this.#pool.size, fast && !spec.usesImages ? BLOCK_WORLDS : 1);
    const tables = ranges.map(({ from, to }) => rowsOf(table, from, to));
    account(count);
    const creations = local
      ? [createPrivateGroup(spec, this.#source, table)]
      : this.#pool.createGroups(spec.task.id, JSON.stringify(spec.named), tables);
    const results = await Promise.allSettled(creations);
    const groups = results.flatMap((result) => (result.status === "fulfilled" ? result.value : []));
    if (groups.length < ranges.length) {
      await Promise.all(groups.map((group) => group.close()));
      account(-count);
      await Promise.all(creations);
    }
    const shares = ranges.map(({ from, to }, i) => ({
      group: groups[i],
      from,
      to,
      onClosed: () => account(from - to),
    }));
    return { table, shares, precision: fast ? "float32" : "float64" };
  }

  close(): Promise<void> {
    return this.#pool.close();
  }
}

/** Up to `most` even ranges of rows, each of whole blocks of `unit`. */
function split(count: number, most: number, unit: number): { from: number; to: number }[] {
  const blocks = Math.ceil(count / unit);
  const length = Math.min(blocks, most);
  const edge = (i: number): number => Math.min(count, unit * Math.floor((i * blocks) / length));
  return Array.from({ length }, (_, i) => ({ from: edge(i), to: edge(i + 1) }));
}

/** Whoever asks for a simulator must not get another one, least of all a real robot. */
function checkSimulator({ options: { simulator } }: EnvSpec, driver: string): void {
  if (simulator === undefined || simulator === simulatorOf(driver)) return;
  throw new UnsupportedError(
    `this server's worlds run on --driver ${driver}; leave the option simulator out, or serve --driver ${DRIVER_OF[simulator]}`,
  );
}

function checkRobot({ config }: EnvSpec, own: RobotConfig): void {
  if (config.robotModel === own.robotModel) return;
  throw new UnsupportedError(
    `the option robot is ${config.robotModel}, and this server's robot is ${own.robotModel}; leave the option out, or use another server`,
  );
}
