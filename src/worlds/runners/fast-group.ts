import { StepRecord } from "../../backend/step-record.js";
import { UnsupportedError } from "../../common/errors.js";
import { sceneFor } from "../../robot/scene.js";
import { LANES } from "../../sim/fast/fields.js";
import { ALL_LANES, Kernel } from "../../sim/fast/kernel.js";
import { type Errors, LocalGroup, NEXT_EPISODE, type ResetOrder } from "../group.js";
import { drawnHere } from "../sight.js";
import type { EnvSpec } from "../spec/env-spec.js";
import { rowCount, type Table } from "../table.js";
import { type Batch, FastWorld } from "./fast-world.js";

/**
 * So many worlds do each stage of a step together. Their data stays in the processor's cache from one stage to the next,
 * and so does each stage's code, which the kernel's would push out.
 */
const CHUNK_WORLDS = 16 * LANES;

/** Worlds in one kernel of the fast simulator. */
export class FastGroup extends LocalGroup<FastWorld> {
  readonly #kernel: Kernel;
  readonly #usesImages: boolean;
  /** For each block of a chunk, how far it runs next, and with which lanes. */
  readonly #steps = new Int32Array(CHUNK_WORLDS / LANES);
  readonly #lanes = new Int32Array(CHUNK_WORLDS / LANES);

  constructor(spec: EnvSpec, table: Table) {
    const { task, config, rig } = spec;
    if (task.object === "dice") throw noDice(spec);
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
    const batch: Batch = {
      spec,
      table,
      kernel,
      traits,
      record,
      images: drawnHere(rig, sceneFor(spec.config, task.object)),
    };
    super(Array.from({ length: count }, (_, row) => new FastWorld(batch, row)));
    this.#kernel = kernel;
    this.#usesImages = spec.usesImages;
  }

  reset(orders: ReadonlyMap<number, ResetOrder>): Promise<Errors> {
    for (const [i, order] of orders) this.worlds[i].beginReset(order);
    for (const i of orders.keys())
      this.#run(i - (i % LANES), Math.min(i - (i % LANES) + LANES, this.worlds.length));
    return this.#finish();
  }

  step(): Promise<Errors> {
    const { worlds } = this;
    for (let from = 0; from < worlds.length; from += CHUNK_WORLDS) {
      const to = Math.min(from + CHUNK_WORLDS, worlds.length);
      for (let i = from; i < to; i++) {
        if (worlds[i].episode.isOver) worlds[i].beginReset(NEXT_EPISODE);
        else worlds[i].beginStep();
      }
      this.#run(from, to);
    }
    return this.#finish();
  }

  /** The kernel's memory is collected with the group. */
  async close(): Promise<void> {}

  /** Brings each world of a chunk to where it is going. */
  #run(from: number, to: number): void {
    const { worlds } = this;
    const [steps, lanes] = [this.#steps, this.#lanes];
    while (this.#plan(from, to)) {
      for (let b = 0; b < steps.length; b++)
        if (steps[b] > 0) this.#kernel.advance(from / LANES + b, steps[b], lanes[b]);
      for (let i = from; i < to; i++) {
        const b = Math.floor((i - from) / LANES);
        if (lanes[b] & (1 << (i % LANES))) worlds[i].advanced(steps[b]);
      }
    }
    if (!this.#usesImages) for (let i = from; i < to; i++) worlds[i].conclude();
  }

  /** Each block may run until one of its worlds needs attention. Returns whether any has still to run. */
  #plan(from: number, to: number): boolean {
    const steps = this.#steps.fill(0);
    const lanes = this.#lanes.fill(ALL_LANES);
    let moving = false;
    for (let i = from; i < to; i++) {
      const b = Math.floor((i - from) / LANES);
      const free = this.worlds[i].stepsToEvent;
      if (free === 0) lanes[b] &= ~(1 << (i % LANES));
      else if (steps[b] === 0 || free < steps[b]) steps[b] = free;
      moving ||= free > 0;
    }
    return moving;
  }

  async #finish(): Promise<Errors> {
    for (const world of this.#usesImages ? this.worlds : []) {
      await world.observeImages();
      world.conclude();
    }
    return this.errors();
  }
}

export const noDice = ({ task }: EnvSpec): Error =>
  new UnsupportedError(`${task.id} needs dice, which the fast simulator lacks; use simulator "mujoco"`);
