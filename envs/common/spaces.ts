type Bound = number | readonly number[];

/** A bounded array, row-major. A bound that is shorter repeats, so `[x, y, z]` serves a box of shape `[8, 3]`. */
export interface Box {
  readonly low: Bound;
  readonly high: Bound;
  readonly shape: readonly number[];
  /** Default: float32. A box of uint8 runs from 0 to 255. */
  readonly dtype?: "uint8";
  /** For a large box of float32, whose two bounds are numbers, and are not repeated for each element. */
  readonly isImage?: boolean;
}

/** Boxes by key. A key with dots, such as `robot_observation.position`, is a place in nested dictionaries. */
export type Boxes = Readonly<Record<string, Box>>;

/** A box in a layout, with one bound per element, or for uint8 and images one for all. */
export interface PlacedBox {
  readonly path: string[];
  readonly shape: number[];
  readonly low: number[];
  readonly high: number[];
  readonly dtype?: "uint8";
}

export const box = (low: Bound, high: Bound, shape: readonly number[]): Box => ({ low, high, shape });
export const byteBox = (shape: readonly number[]): Box => ({ low: 0, high: 255, shape, dtype: "uint8" });

export const lengthOf = (shape: readonly number[]): number =>
  shape.reduce((product, extent) => product * extent, 1);

function place(key: string, { low, high, shape, dtype, isImage }: Box): PlacedBox {
  const path = key === "" ? [] : key.split(".");
  if (dtype) return { path, shape: [...shape], low: [0], high: [255], dtype };
  const length = isImage ? 1 : lengthOf(shape);
  const spread = (bound: Bound): number[] =>
    Array.from({ length }, (_, i) => (typeof bound === "number" ? bound : bound[i % bound.length]));
  return { path, shape: [...shape], low: spread(low), high: spread(high) };
}

/** Puts a box, or a dictionary of them, under a key. */
export function under<One extends Box>(
  key: string,
  space: One | Readonly<Record<string, One>>,
): Record<string, One> {
  if (isBox(space)) return { [key]: space as One };
  return Object.fromEntries(Object.entries(space).map(([name, inner]) => [`${key}.${name}`, inner]));
}

const isBox = (space: Box | Boxes): space is Box => Array.isArray(space.shape);

interface Place {
  readonly isBytes: boolean;
  readonly offset: number;
  readonly length: number;
  readonly low: Float32Array;
  readonly high: Float32Array;
}

/** Where each box of a space lies in the flat array of its type: sorted by key at every level. */
export class Layout {
  readonly boxes: PlacedBox[];
  /** How many values are float32, and how many uint8. */
  readonly size: number = 0;
  readonly byteSize: number = 0;
  readonly #places = new Map<string, Place>();

  constructor(space: Box | Boxes) {
    // A separator below every character makes the order of whole keys that of their parts.
    const order = (key: string): string => key.replaceAll(".", "\0");
    const entries: [string, Box][] = isBox(space) ? [["", space]] : Object.entries(space);
    entries.sort(([a], [b]) => (order(a) < order(b) ? -1 : 1));
    this.boxes = entries.map(([key, box]) => place(key, box));
    for (const box of this.boxes) {
      const length = lengthOf(box.shape);
      this.#places.set(box.path.join("."), {
        isBytes: box.dtype !== undefined,
        offset: box.dtype ? this.byteSize : this.size,
        length,
        low: Float32Array.from(box.low),
        high: Float32Array.from(box.high),
      });
      if (box.dtype) this.byteSize += length;
      else this.size += length;
    }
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

  /** Where a row's box starts and ends in the array of its type. */
  rangeOf(row: number, key: string): [number, number] {
    const found = this.#places.get(key);
    if (!found) throw new Error(`the space has no ${key}`);
    const start = row * (found.isBytes ? this.byteSize : this.size) + found.offset;
    return [start, start + found.length];
  }

  /** Writes one box's values, clipped to its bounds, into a row of the array of its type. */
  write(floats: Float32Array, bytes: Uint8Array, row: number, key: string, values: ArrayLike<number>): void {
    const found = this.#places.get(key);
    if (found?.length !== values.length) {
      throw new Error(
        `the task wrote ${values.length} values to ${key}, which has ${found?.length ?? "no"} values`,
      );
    }
    const { isBytes, offset, length, low, high } = found;
    if (isBytes) {
      bytes.set(values, row * this.byteSize + offset);
      return;
    }
    const start = row * this.size + offset;
    for (let i = 0; i < length; i++) {
      let value = values[i];
      if (value < low[i]) value = low[i];
      else if (value > high[i]) value = high[i];
      floats[start + i] = value;
    }
  }
}
