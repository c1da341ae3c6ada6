/**
 * Functions that processors lack or round differently, from operations that all round alike. Each is within 1e-10 on
 * plain numbers, and within a few roundings in float32.
 */
import {
  abs,
  add,
  clamp,
  div,
  floor,
  less,
  max,
  min,
  mul,
  neg,
  type Real,
  select,
  sqrt,
  sub,
} from "./real.js";

/** An angle's cosine and sine. */
export type Turn = readonly [Real, Real];

/** The sum of `coefficient(i) · xⁱ` for `i` below `terms`. */
function series(x: Real, terms: number, coefficient: (i: number) => number): Real {
  let sum: Real = 0;
  for (let i = terms - 1; i >= 0; i--) sum = add(mul(sum, x), coefficient(i));
  return sum;
}

const factorial = (n: number): number => (n === 0 ? 1 : n * factorial(n - 1));

/** For an angle within ±π, from Taylor series of the half angle. Fewer `terms` are quicker, and less exact. */
export function nearCosAndSin(angleRad: Real, terms: number): Turn {
  const square = mul(angleRad, angleRad);
  const taylor = (i: number, power: number): number => (-1) ** i / 2 ** power / factorial(power);
  const cos = series(square, terms + 1, (i) => taylor(i, 2 * i));
  const sin = mul(
    angleRad,
    series(square, terms, (i) => taylor(i, 2 * i + 1)),
  );
  const twiceSin = add(sin, sin);
  return [add(1, mul(-1, twiceSin, sin)), mul(twiceSin, cos)];
}

export const round = (x: Real): Real => floor(add(x, 0.5));

export const cosAndSin = (angleRad: Real): Turn =>
  nearCosAndSin(sub(angleRad, mul(2 * Math.PI, round(div(angleRad, 2 * Math.PI)))), 10);

/** For `x` of at most 0. */
export function exp(x: Real): Real {
  let rest = max(x, -80);
  let factor: Real = 1;
  for (const part of [64, 32, 16, 8, 4, 2, 1, 0.5]) {
    const fits = less(rest, -part);
    rest = add(rest, select(fits, part, 0));
    factor = mul(factor, select(fits, Math.exp(-part), 1));
  }
  return mul(
    factor,
    series(rest, 14, (i) => 1 / factorial(i)),
  );
}

/** For `x` from 1e-19 to 1. */
export function log(x: Real): Real {
  let rest = x;
  let halvings: Real = 0;
  for (const bits of [32, 16, 8, 4, 2, 1, 0.5]) {
    const fits = less(rest, 2 ** -bits);
    rest = mul(rest, select(fits, 2 ** bits, 1));
    halvings = add(halvings, select(fits, bits, 0));
  }
  const ratio = div(sub(rest, 1), add(rest, 1));
  const near = series(mul(ratio, ratio), 6, (i) => 2 / (2 * i + 1));
  return sub(mul(ratio, near), mul(halvings, Math.LN2));
}

/** The angle of the point (x, y), from -π to π. */
export function atan2(y: Real, x: Real): Real {
  const [across, along] = [abs(y), abs(x)];
  let tangent = clamp(div(min(across, along), max(across, along, 1e-30)), 0, 1);
  // Each round halves the angle.
  for (let i = 0; i < 2; i++) tangent = div(tangent, add(1, sqrt(add(1, mul(tangent, tangent)))));
  const small = mul(
    tangent,
    series(mul(tangent, tangent), 10, (i) => (4 * (-1) ** i) / (2 * i + 1)),
  );
  const acute = select(less(along, across), sub(Math.PI / 2, small), small);
  const angle = select(less(x, 0), sub(Math.PI, acute), acute);
  return select(less(y, 0), neg(angle), angle);
}
