import { add, type Condition, div, max, mul, type Real, select, sqrt, sub } from "./real.js";

export type Vector = readonly Real[];
/** The columns of a matrix: for a rotation, the turned frame's x, y and z axes. */
export type Axes = readonly Vector[];

export const ZERO: Vector = [0, 0, 0];
export const UP: Vector = [0, 0, 1];
export const UNTURNED: Axes = [[1, 0, 0], [0, 1, 0], UP];

/** Keeps a division by a length finite. */
export const TINY = 1e-9;

export const plus = (...terms: Vector[]): Vector =>
  terms.reduce((sum, term) => sum.map((value, i) => add(value, term[i])));
export const minus = (a: Vector, b: Vector): Vector => a.map((value, i) => sub(value, b[i]));
export const scale = (a: Vector, factor: Real): Vector => a.map((value) => mul(value, factor));
export const dot = (a: Vector, b: Vector): Real => add(...a.map((value, i) => mul(value, b[i])));
export const norm = (a: Vector): Real => sqrt(dot(a, a));
export const distance = (a: Vector, b: Vector): Real => norm(minus(a, b));
export const unit = (a: Vector): Vector => scale(a, div(1, max(norm(a), TINY)));
/** The part of `a` at right angles to a unit vector. */
export const across = (a: Vector, direction: Vector): Vector => minus(a, scale(direction, dot(a, direction)));

export const cross = (a: Vector, b: Vector): Vector => [
  sub(mul(a[1], b[2]), mul(a[2], b[1])),
  sub(mul(a[2], b[0]), mul(a[0], b[2])),
  sub(mul(a[0], b[1]), mul(a[1], b[0])),
];

export const choose = (condition: Condition, ifTrue: Vector, ifFalse: Vector): Vector =>
  ifTrue.map((value, i) => select(condition, value, ifFalse[i]));

/** The matrix times the vector: from the turned frame to its parent. */
export const outOf = (axes: Axes, a: Vector): Vector => plus(...axes.map((axis, i) => scale(axis, a[i])));
/** The transpose times the vector: from the parent to the turned frame. */
export const into = (axes: Axes, a: Vector): Vector => axes.map((axis) => dot(axis, a));

/** A rotation about x, y or z. */
export function turnAbout(axis: Vector, cos: Real, sin: Real): Axes {
  return UNTURNED.map((base) =>
    dot(axis, base) === 1 ? base : plus(scale(base, cos), scale(cross(axis, base), sin)),
  );
}

/** Solves `matrix · x = b` for a symmetric, positive definite 3×3 matrix, by LDLᵀ. Reads only its lower triangle. */
export function solve([[m00], [m10, m11], [m20, m21, m22]]: Axes, b: Vector): Vector {
  const inverse0 = div(1, m00);
  const [l10, l20] = [mul(m10, inverse0), mul(m20, inverse0)];
  const inverse1 = div(1, sub(m11, mul(l10, m10)));
  const reduced21 = sub(m21, mul(l20, m10));
  const l21 = mul(reduced21, inverse1);
  const inverse2 = div(1, sub(sub(m22, mul(l20, m20)), mul(l21, reduced21)));
  const y1 = sub(b[1], mul(l10, b[0]));
  const x2 = mul(sub(sub(b[2], mul(l20, b[0])), mul(l21, y1)), inverse2);
  const x1 = sub(mul(y1, inverse1), mul(l21, x2));
  return [sub(sub(mul(b[0], inverse0), mul(l10, x1)), mul(l20, x2)), x1, x2];
}
