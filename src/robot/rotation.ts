/** Quaternions are x, y, z, w. */
type Values = ArrayLike<number>;

/** The rotation `second`, followed by `first`. */
export function multiply(first: Values, second: Values): number[] {
  const [ax, ay, az, aw] = Array.from(first);
  const [bx, by, bz, bw] = Array.from(second);
  return [
    aw * bx + ax * bw + ay * bz - az * by,
    aw * by - ax * bz + ay * bw + az * bx,
    aw * bz + ax * by - ay * bx + az * bw,
    aw * bw - ax * bx - ay * by - az * bz,
  ];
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

/** A body's x, y and z axes in the world frame. */
export function axesOf(orientation: Values): number[][] {
  const x = orientation[0];
  const y = orientation[1];
  const z = orientation[2];
  const w = orientation[3];
  return [
    [1 - 2 * (y * y + z * z), 2 * (x * y + z * w), 2 * (x * z - y * w)],
    [2 * (x * y - z * w), 1 - 2 * (x * x + z * z), 2 * (y * z + x * w)],
    [2 * (x * z + y * w), 2 * (y * z - x * w), 1 - 2 * (x * x + y * y)],
  ];
}

/** How far a cube's lowest corner is below its centre. */
export function restingHeightM(orientation: Values, widthM: number): number {
  return axesOf(orientation).reduce((sum, axis) => sum + (Math.abs(axis[2]) * widthM) / 2, 0);
}
