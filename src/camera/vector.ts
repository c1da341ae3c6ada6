/** Three-vectors, for work that is done once per shape or per camera, and not per pixel. */
export type Vector = readonly number[];

export const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const minus = (a: Vector, b: Vector): Vector => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const plus = (a: Vector, b: Vector): Vector => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
export const scaled = (a: Vector, factor: number): Vector => [a[0] * factor, a[1] * factor, a[2] * factor];
export const unit = (a: Vector): Vector => scaled(a, 1 / Math.sqrt(dot(a, a)));

export function cross(a: Vector, b: Vector): Vector {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

/** The world vector that has these coordinates along three axes. */
export function along([x, y, z]: readonly Vector[], local: Vector): Vector {
  return plus(scaled(x, local[0]), plus(scaled(y, local[1]), scaled(z, local[2])));
}
