import { readFileSync } from "node:fs";
import { UnsupportedError } from "../../common/errors.js";
import type { RobotConfig } from "../../robot/config.js";
import { SCENE_JOINTS } from "../../robot/scene.js";
import { type Field, LANES, SHARED, SHARED_LENGTH, WORLD_LENGTH } from "./fields.js";

/** Each takes a block's address in bytes. */
interface Exports {
  control(block: number): void;
  step(block: number): void;
  advance(block: number, steps: number): void;
}

/** TypeScript declares this only together with a browser's globals. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Memory: new (pages: { initial: number; maximum: number }) => { buffer: ArrayBuffer };
  Instance: new (module: object, imports: object) => { exports: Exports };
};

const PAGE_BYTES = 65_536;
const BLOCK_FLOATS = LANES * WORLD_LENGTH;
/** The contacts' springs are as stiff as this period allows. */
const MAX_PERIOD_US = 1000;
export const ALL_LANES = 2 ** LANES - 1;

let compiled: object | undefined;

/** The compiled physics, with memory for some worlds. Worlds `4b` to `4b + 3` are the lanes of block `b`. */
export class Kernel {
  readonly floats: Float32Array;
  readonly #exports: Exports;
  readonly #spare = new Float32Array(BLOCK_FLOATS);

  constructor(worldCount: number, { jointCount, timing, limits }: RobotConfig) {
    if (jointCount !== SCENE_JOINTS) {
      throw new UnsupportedError(`the fast simulator has no rig of ${jointCount} joints; use MuJoCo`);
    }
    if (timing.periodUs > MAX_PERIOD_US) {
      throw new UnsupportedError(
        `the period is ${timing.periodUs} µs, and the fast simulator takes at most ${MAX_PERIOD_US}; shorten it, or use MuJoCo`,
      );
    }
    compiled ??= new WebAssembly.Module(readFileSync(new URL("./kernel.wasm", import.meta.url)));
    const pages = Math.ceil((4 * startOf(Math.ceil(worldCount / LANES))) / PAGE_BYTES);
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    this.#exports = new WebAssembly.Instance(compiled, { kernel: { memory } }).exports;
    // A lane that holds no world stays NaN, and so never takes a branch.
    this.floats = new Float32Array(memory.buffer).fill(Number.NaN);

    const shared = { ...limits, maxTorqueNm: [limits.maxTorqueNm], periodS: [timing.periodUs / 1e6] };
    for (const [name, values] of Object.entries(shared)) {
      const { offset }: Field = SHARED[name as keyof typeof shared];
      for (const [i, value] of values.entries())
        this.floats.fill(value, LANES * (offset + i), LANES * (offset + i + 1));
    }
  }

  /** The index in `floats` of a world's first value. The next is `LANES` further. */
  indexOf(world: number): number {
    return startOf(Math.floor(world / LANES)) + (world % LANES);
  }

  /** From the desired action to `torque`, through the safety checks. */
  control(block: number): void {
    this.#exports.control(4 * startOf(block));
  }

  /** One period of physics under `torque`. */
  step(block: number): void {
    this.#exports.step(4 * startOf(block));
  }

  /** `control`, `step` and the check for a fault, one or more times, for the lanes whose bit is set. The others stay as they are. */
  advance(block: number, steps: number, lanes = ALL_LANES): void {
    const { floats } = this;
    const start = startOf(block);
    if (lanes !== ALL_LANES) for (let i = 0; i < BLOCK_FLOATS; i++) this.#spare[i] = floats[start + i];
    this.#exports.advance(4 * start, steps);
    for (let lane = 0; lane < LANES; lane++) {
      if (lanes & (1 << lane)) continue;
      for (let i = lane; i < BLOCK_FLOATS; i += LANES) floats[start + i] = this.#spare[i];
    }
  }
}

const startOf = (block: number): number => LANES * SHARED_LENGTH + block * BLOCK_FLOATS;
