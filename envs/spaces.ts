import { clamp } from "../src/robot/safety.js";

type Bound = number | readonly number[];

/** A bounded array, row-major. A bound that is shorter repeats, so `[x, y, z]` serves a box of shape `[8, 3]`. */
export interface Box {
  readonly low: Bound;
  readonly high: Bound;
  readonly shape: readonly number[];
}

/** Boxes by key. A key with dots, such as `robot_observation.position`, is a place in nested dictionaries. */
export type Boxes = Readonly<Record<string, Box>>;

/** A box in a layout, with one bound per element. */
export interface PlacedBox {
  readonly path: string[];
  readonly shape: number[];
  readonly low: number[];
  readonly high: number[];
}

export const box = (low: Bound, high: Bound, shape: readonly number[]): Box => ({ low, high, shape });

function place(key: string, { low, high, shape }: Box): PlacedBox {
  const length = shape.reduce((product, extent) => product * extent, 1);
  const spread = (bound: Bound): number[] =>
    Array.from({ length }, (_, i) => (typeof bound === "number" ? bound : bound[i % bound.length]));
  return { path: key === "" ? [] : key.split("."), shape: [...shape], low: spread(low), high: spread(high) };
}

/** Puts a box, or a dictionary of them, under a key. */
export function under(key: string, space: Box | Boxes): Boxes {
  if (isBox(space)) return { [key]: space };
  return Object.fromEntries(Object.entries(space).map(([name, inner]) => [`${key}.${name}`, inner]));
}

const isBox = (space: Box | Boxes): space is Box => Array.isArray(space.shape);

/** Where each box of a space lies in its flat array: sorted by key at every level. */
export class Layout {
  readonly boxes: PlacedBox[];
  readonly size: number;
  readonly #places = new Map<string, { readonly box: PlacedBox; readonly offset: number }>();

  constructor(space: Box | Boxes) {
    // A separator below every character makes the order of whole keys that of their parts.
    const order = (key: string): string => key.replaceAll(".", "\0");
    const entries: [string, Box][] = isBox(space) ? [["", space]] : Object.entries(space);
    entries.sort(([a], [b]) => (order(a) < order(b) ? -1 : 1));
    this.boxes = entries.map(([key, box]) => place(key, box));
    let offset = 0;
    for (const box of this.boxes) {
      this.#places.set(box.path.join("."), { box, offset });
      offset += box.low.length;
    }
    this.size = offset;
  }

  /** The same values as one vector. */
  get flattened(): PlacedBox {
    const { boxes, size } = this;
    return {
      path: [],
      shape: [size],
      low: boxes.flatMap(({ low }) => low),
      high: boxes.flatMap(({ high }) => high),
    };
  }

  /** Where the box with this key starts, or the first box under it. */
  offsetOf(key: string): number {
    for (const [name, { offset }] of this.#places)
      if (name === key || name.startsWith(`${key}.`)) return offset;
    throw new Error(`the space has no ${key}`);
  }

  /** Writes one box's values, clipped to its bounds. */
  write(flat: Float32Array, key: string, values: ArrayLike<number>): void {
    const found = this.#places.get(key);
    if (found?.box.low.length !== values.length) {
      throw new Error(
        `the task wrote ${values.length} values to ${key}, which has ${found?.box.low.length ?? "no"} values`,
      );
    }
    const { low, high } = found.box;
    for (let i = 0; i < low.length; i++) flat[found.offset + i] = clamp(values[i], low[i], high[i]);
  }
}
