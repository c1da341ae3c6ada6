/** Quaternions are x, y, z, w. */
type Values = ArrayLike<number>;

/** The rotation `second`, followed by `first`. */
export function multiply(first: Values, second: Values): number[] {
  const product = [0, 0, 0, 0];
  multiplyInto(first, second, product);
  return product;
}

/** `out` may be either of the others. */
export function multiplyInto(a: Values, b: Values, out: number[] | Float64Array): void {
  const x = a[3] * b[0] + a[0] * b[3] + a[1] * b[2] - a[2] * b[1];
  const y = a[3] * b[1] - a[0] * b[2] + a[1] * b[3] + a[2] * b[0];
  const z = a[3] * b[2] + a[0] * b[1] - a[1] * b[0] + a[2] * b[3];
  out[3] = a[3] * b[3] - a[0] * b[0] - a[1] * b[1] - a[2] * b[2];
  out[0] = x;
  out[1] = y;
  out[2] = z;
}

/** The rotation about a vector, by its length in rad. */
export function fromRotationVector(x: number, y: number, z: number): number[] {
  const angleRad = Math.hypot(x, y, z);
  const scale = angleRad === 0 ? 0 : Math.sin(angleRad / 2) / angleRad;
  return [scale * x, scale * y, scale * z, Math.cos(angleRad / 2)];
}

/** From 0 to π. */
export function angleBetweenRad(a: Values, b: Values): number {
  const [x, y, z, w] = multiply([-a[0], -a[1], -a[2], a[3]], b);
  return 2 * Math.atan2(Math.hypot(x, y, z), Math.abs(w));
}

/** Writes a body's x, y and z axes in the world frame, one after the other. */
export function writeAxes(orientation: Values, out: Float64Array): Float64Array {
  const x = orientation[0];
  const y = orientation[1];
  const z = orientation[2];
  const w = orientation[3];
  out[0] = 1 - 2 * (y * y + z * z);
  out[1] = 2 * (x * y + z * w);
  out[2] = 2 * (x * z - y * w);
  out[3] = 2 * (x * y - z * w);
  out[4] = 1 - 2 * (x * x + z * z);
  out[5] = 2 * (y * z + x * w);
  out[6] = 2 * (x * z + y * w);
  out[7] = 2 * (y * z - x * w);
  out[8] = 1 - 2 * (x * x + y * y);
  return out;
}

/** The same, as three vectors. */
export function axesOf(orientation: Values): number[][] {
  const axes = writeAxes(orientation, new Float64Array(9));
  return [0, 3, 6].map((at) => [axes[at], axes[at + 1], axes[at + 2]]);
}
