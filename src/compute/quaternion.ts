/** Rotations as unit quaternions: x, y, z, w. */
import { atan2, cosAndSin } from "./elementary.js";
import { abs, add, mul, type Real, sub } from "./real.js";
import { type Axes, cross, dot, norm, plus, scale, unit, type Vector } from "./vector.js";

export function axesOf([x, y, z, w]: Vector): Axes {
  const [x2, y2, z2] = [add(x, x), add(y, y), add(z, z)];
  return [
    [sub(1, add(mul(y, y2), mul(z, z2))), add(mul(x, y2), mul(w, z2)), sub(mul(x, z2), mul(w, y2))],
    [sub(mul(x, y2), mul(w, z2)), sub(1, add(mul(x, x2), mul(z, z2))), add(mul(y, z2), mul(w, x2))],
    [add(mul(x, z2), mul(w, y2)), sub(mul(y, z2), mul(w, x2)), sub(1, add(mul(x, x2), mul(y, y2)))],
  ];
}

/** The rotation `second`, followed by `first`. */
export function compose(first: Vector, second: Vector): Vector {
  const [a, b] = [first.slice(0, 3), second.slice(0, 3)];
  return [
    ...plus(scale(b, first[3]), plus(scale(a, second[3]), cross(a, b))),
    sub(mul(first[3], second[3]), dot(a, b)),
  ];
}

/** The rotation about a vector, by its length in rad. */
export function rotationBy(vector: Vector): Vector {
  const [cos, sin] = cosAndSin(mul(0.5, norm(vector)));
  return [...scale(unit(vector), sin), cos];
}

/** From 0 to π. */
export function angleBetweenRad(a: Vector, b: Vector): Real {
  const between = compose([...scale(a.slice(0, 3), -1), a[3]], b);
  return mul(2, atan2(norm(between.slice(0, 3)), abs(between[3])));
}
