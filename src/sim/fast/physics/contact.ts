/** The force of a contact. It needs no solver, because forces here are a few newtons and a step is 1 ms. */

import { add, div, less, max, min, mul, neg, type Real, sub } from "../../../compute/real.js";
import { type Cell, getAll, setAll, when } from "../../../compute/statements.js";
import { across, dot, minus, norm, plus, scale, TINY, type Vector, ZERO } from "../../../compute/vector.js";
import { flush } from "./memory.js";
import type { Contact } from "./shapes.js";

export interface Body {
  /** No point of it moved farther than this in the last step. */
  readonly travelM: Real;
  velocityAt(point: Vector): Vector;
  push(point: Vector, force: Vector, normalN: Real): void;
}

export const ARENA: Body = { travelM: 0, velocityAt: () => ZERO, push() {} };

/** A spring in N/m and a damper in N·s/m along the normal, and another pair across it. */
export interface Springs {
  readonly stiffness: Real;
  readonly damping: Real;
  readonly shearStiffness: Real;
  readonly shearDamping: Real;
}

export interface Surface extends Springs {
  readonly friction: Real;
}

/** A finger that is nearly straight can wedge itself in with 50 N, so the spring stiffens beyond any grasp's depth. */
export const SOFT_DEPTH_M = 0.0015;
export const STIFFENING = 4;
/** The force stops growing here, so that shapes which start inside each other are not thrown apart. */
const MAX_DEPTH_M = 0.01;
/** The spring fades as the shapes part, and so never throws them apart faster than this. */
const MAX_PARTING_M_S = 1;

/**
 * Pushes two bodies apart if they touch. Friction is a damper and, with `grip`, a spring that is kept between steps.
 * Both are scaled back onto the Coulomb limit, so a contact with a spring sticks, and does not creep.
 */
export function press(
  [first, second]: readonly [Body, Body],
  { distanceM, point, normal }: Contact,
  surfaceOf: (depthM: Real) => Surface,
  periodS: Real,
  grip: readonly Cell[] = [],
): void {
  const held = grip.length > 0 ? getAll(grip) : undefined;
  setAll(grip, ZERO);
  when(less(distanceM, 0), () => {
    const depthM = min(neg(distanceM), MAX_DEPTH_M);
    const { stiffness, damping, shearStiffness, shearDamping, friction } = surfaceOf(depthM);
    const velocity = minus(first.velocityAt(point), second.velocityAt(point));
    const slip = across(velocity, normal);
    const parting = dot(velocity, normal);
    const springN = mul(stiffness, add(depthM, mul(STIFFENING, max(sub(depthM, SOFT_DEPTH_M), 0))));
    const fading = sub(1, div(max(parting, 0), MAX_PARTING_M_S));
    const normalN = max(sub(mul(springN, fading), mul(damping, parting)), 0);

    const spring = held ? minus(across(held, normal), scale(slip, mul(shearStiffness, periodS))) : ZERO;
    const shear = minus(spring, scale(slip, shearDamping));
    const share = min(div(mul(friction, normalN), max(norm(shear), TINY)), 1);
    setAll(grip, scale(spring, share).map(flush));

    const force = plus(scale(normal, normalN), scale(shear, share));
    first.push(point, force, normalN);
    second.push(point, scale(force, -1), normalN);
  });
}
