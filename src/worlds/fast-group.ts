import { StepRecord } from "../backend/step-record.js";
import { UnsupportedError } from "../robot/errors.js";
import { LANES } from "../sim/fast/fields.js";
import { ALL_LANES, Kernel } from "../sim/fast/kernel.js";
import type { EnvSpec } from "./env-spec.js";
import { type Batch, FastWorld } from "./fast-world.js";
import { type Errors, LocalGroup, NEXT_EPISODE, type ResetOrder } from "./group.js";
import { drawnHere } from "./sight.js";
import { rowCount, type Table } from "./table.js";

/** Worlds in one kernel of the fast simulator. Each block does all of its step at once, while it is in the cache. */
export class FastGroup extends LocalGroup<FastWorld> {
  readonly #kernel: Kernel;
  readonly #usesImages: boolean;

  constructor(spec: EnvSpec, table: Table) {
    const { task, config, rig } = spec;
    if (task.object === "dice") {
      throw new UnsupportedError(
        `${task.id} needs dice, which the fast simulator lacks; use simulator "mujoco"`,
      );
    }
    const count = rowCount(table);
    const kernel = new Kernel(count, config);
    const traits = {
      name: "fast",
      hardware: false,
      lockstep: true,
      tracksObject: task.object === "cube",
      scene: task.object,
    };
    const record = new StepRecord({ config, traits });
    const batch: Batch = { spec, table, kernel, traits, record, images: drawnHere(rig) };
    super(Array.from({ length: count }, (_, row) => new FastWorld(batch, row)));
    this.#kernel = kernel;
    this.#usesImages = spec.usesImages;
  }

  reset(orders: ReadonlyMap<number, ResetOrder>): Promise<Errors> {
    for (const [i, order] of orders) this.worlds[i].beginReset(order);
    for (const i of orders.keys()) this.#run(Math.floor(i / LANES));
    return this.#finish();
  }

  step(): Promise<Errors> {
    const { worlds } = this;
    for (let i = 0; i < worlds.length; i++) {
      if (worlds[i].episode.isOver) worlds[i].beginReset(NEXT_EPISODE);
      else worlds[i].beginStep();
      if (i % LANES === LANES - 1 || i === worlds.length - 1) this.#run(Math.floor(i / LANES));
    }
    return this.#finish();
  }

  /** The kernel's memory is collected with the group. */
  async close(): Promise<void> {}

  /** Brings each world of a block to where it is going. */
  #run(block: number): void {
    const { worlds } = this;
    const first = block * LANES;
    const count = Math.min(LANES, worlds.length - first);
    for (;;) {
      let steps = Infinity;
      let lanes = ALL_LANES;
      for (let lane = 0; lane < count; lane++) {
        const free = worlds[first + lane].stepsToEvent;
        if (free === 0) lanes &= ~(1 << lane);
        else if (free < steps) steps = free;
      }
      if (steps === Infinity) break;
      this.#kernel.advance(block, steps, lanes);
      for (let lane = 0; lane < count; lane++) if (lanes & (1 << lane)) worlds[first + lane].advanced(steps);
    }
    if (!this.#usesImages) for (let lane = 0; lane < count; lane++) worlds[first + lane].conclude();
  }

  async #finish(): Promise<Errors> {
    for (const world of this.#usesImages ? this.worlds : []) {
      await world.observeImages();
      world.conclude();
    }
    return this.errors();
  }
}
