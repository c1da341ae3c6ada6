/** A value of a space: a flat row-major array for a box, or nested objects of them with the server's keys. */
export type Nested<Floats> = Floats | Uint8Array | { readonly [key: string]: Nested<Floats> };

interface Leaf {
  readonly path: readonly string[];
  readonly shape: readonly number[];
  /** As on the wire: 0 for floats, and 1 for bytes. */
  readonly dtype: number;
}

/** Views of `floats` and `bytes`, not copies. */
export function unflatten<Floats extends Float32Array | Float64Array>(
  space: readonly Leaf[],
  floats: Floats,
  bytes: Uint8Array,
): Nested<Floats> {
  if (space[0].path.length === 0) return floats;
  const root: Record<string, Nested<Floats>> = {};
  const used = [0, 0];
  for (const { path, shape, dtype } of space) {
    let parent = root;
    for (const key of path.slice(0, -1)) {
      if (!Object.hasOwn(parent, key)) parent[key] = {};
      parent = parent[key] as typeof root;
    }
    const start = used[dtype];
    used[dtype] += shape.reduce((length, size) => length * size, 1);
    parent[path[path.length - 1]] = (dtype ? bytes : floats).subarray(start, used[dtype]) as Nested<Floats>;
  }
  return root;
}
