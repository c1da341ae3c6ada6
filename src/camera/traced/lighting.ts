/** The free camera's light: the sky, less what nearby solids hide of it, and one wide lamp that casts soft shadows. */
import {
  abs,
  add,
  and,
  clamp,
  div,
  less,
  max,
  min,
  mul,
  neg,
  or,
  type Real,
  select,
  sqrt,
  sub,
} from "../../compute/real.js";
import type { Vector } from "../../compute/vector.js";
import { cross, dot, into, minus, norm, plus, scale, TINY, UNTURNED, unit } from "../../compute/vector.js";
import type { Box, Capsule, Solid } from "./solids.js";

const SKY = 0.52;
const LAMP = 0.62;
const FROM_CAMERA = 0.14;
const GLOSS = 0.07;
/** No paint is pure: this share of white is in each. */
const WHITE_SHARE = 0.025;
/** Half the angle that the lamp fills. */
const LAMP_RAD = 0.07;
/** Keeps a surface out of its own shadow. */
const LIFT_M = 3e-4;

export interface Surface {
  /** From the camera. */
  readonly pointM: Vector;
  readonly normal: Vector;
  /** Levels from 0 to 255. */
  readonly color: Vector;
  /** The share of the sky that the arena leaves it. */
  readonly open: Real;
}

/** The shares of the lamp and of the sky that one solid leaves a point. */
type Left = { readonly lamp: Real; readonly sky: Real };

export function smoothStep(x: Real): Real {
  const t = clamp(x, 0, 1);
  return mul(t, t, sub(3, mul(2, t)));
}

/** The levels that the camera sees along `ray`. Light adds up as the square of a level. */
export function shade(surface: Surface, ray: Vector, toLamp: Vector, solids: readonly Solid[]): Vector {
  const { normal, color, open } = surface;
  const pointM = plus(surface.pointM, scale(normal, LIFT_M));
  let [lamp, sky]: Real[] = [1, open];
  for (const solid of solids) {
    const left =
      "box" in solid
        ? pastBox(solid.box(), pointM, normal, toLamp)
        : pastCapsule(solid.capsule(), pointM, normal, toLamp);
    [lamp, sky] = [min(lamp, left.lamp), mul(sky, left.sky)];
  }
  const direct = mul(smoothStep(lamp), max(dot(normal, toLamp), 0));
  const diffuse = mul(
    add(mul(SKY, add(0.75, mul(0.25, normal[2]))), mul(-FROM_CAMERA, dot(normal, ray))),
    sky,
  );
  const light = add(diffuse, mul(LAMP, direct));
  let glint = max(dot(normal, unit(minus(toLamp, ray))), 0);
  for (let i = 0; i < 5; i++) glint = mul(glint, glint);
  return color.map((level) => {
    const albedo = add(WHITE_SHARE, mul((1 - WHITE_SHARE) / 255 ** 2, level, level));
    return mul(255, sqrt(clamp(add(mul(albedo, light), mul(GLOSS, glint, direct)), 0, 1)));
  });
}

/** From 0 to 1 across a penumbra, for a ray that passes a solid by `gapM` after `travelM`. */
const penumbra = (gapM: Real, travelM: Real): Real =>
  add(0.5, div(gapM, mul(2 * LAMP_RAD, max(travelM, LIFT_M))));

function pastCapsule(
  { fromM, axis, lengthM, radiusM }: Capsule,
  pointM: Vector,
  normal: Vector,
  toLamp: Vector,
): Left {
  const start = minus(fromM, pointM);
  const [startAxis, lampAxis] = [dot(start, axis), dot(toLamp, axis)];
  const at = (alongM: Real): Vector =>
    plus(start, scale(axis, lengthM === 0 ? 0 : clamp(alongM, 0, lengthM)));
  const passed = at(
    div(sub(mul(dot(start, toLamp), lampAxis), startAxis), max(sub(1, mul(lampAxis, lampAxis)), TINY)),
  );
  const travelM = max(dot(passed, toLamp), 0);
  const gapM = sub(norm(minus(passed, scale(toLamp, travelM))), radiusM);
  // It hides the sky as its nearest sphere does.
  const nearest = at(neg(startAxis));
  const inverse = div(1, max(norm(nearest), radiusM));
  const hidden = mul(radiusM, inverse, radiusM, inverse, max(mul(dot(nearest, normal), inverse), 0));
  return { lamp: penumbra(gapM, travelM), sky: sub(1, mul(0.85, hidden)) };
}

function pastBox({ eyeM, axes, halfM }: Box, pointM: Vector, normal: Vector, toLamp: Vector): Left {
  const [local, lamp] = [plus(eyeM, into(axes, pointM)), into(axes, toLamp)];
  const nearest = local.map((valueM, k) => sub(clamp(valueM, neg(halfM[k]), halfM[k]), valueM));
  const distanceM = max(norm(nearest), TINY);
  // Seen from the lamp a box is a hexagon, with two sides along each of its axes.
  const gapsM = UNTURNED.map((axis) => {
    const side = unit(cross(lamp, axis));
    return sub(abs(dot(side, local)), dot(side.map(abs), halfM));
  });
  const isLeft = or(
    ...local.map((valueM, k) => and(less(halfM[k], abs(valueM)), less(0, mul(valueM, lamp[k])))),
  );
  const nearness = div(1, add(1, div(mul(2, distanceM), norm(halfM))));
  const toward = mul(0.5, add(1, div(dot(nearest, into(axes, normal)), distanceM)));
  return {
    lamp: select(isLeft, 1, penumbra(max(...gapsM), distanceM)),
    sky: sub(1, mul(0.95, toward, nearness, nearness)),
  };
}
