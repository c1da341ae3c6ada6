/** Where rays from the camera meet solids. What a routine does not use of a hit is never computed. */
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
  type Real,
  select,
  sqrt,
  sub,
} from "../../compute/real.js";
import { type Cell, setAll } from "../../compute/statements.js";
import { choose, dot, into, minus, scale, TINY, type Vector } from "../../compute/vector.js";
import type { Box, Capsule, Solid } from "./solids.js";

export interface Hit {
  /** Negative or NaN for a miss. */
  readonly distanceM: Real;
  readonly normal: Vector;
  /** The cosine between the normal and the way to the camera. */
  readonly facing: Real;
  readonly paint: Real;
  /** How far it is from a box's nearest edge, or from a round solid's outline. */
  readonly toEdgeM: Real;
}

/** Loads the solid once, for any number of rays. Those are unit vectors. */
export function hitsOf(solid: Solid): (ray: Vector) => Hit {
  if ("box" in solid) {
    const box = solid.box();
    return (ray) => hitBox(box, ray);
  }
  const capsule = solid.capsule();
  return (ray) => hitCapsule(capsule, ray);
}

/** The first of the values is a distance. They replace those in the cells if it is a hit, and a nearer one. */
export function keepNearer(cells: readonly Cell[], values: Vector): void {
  const kept = cells.map((cell) => cell.get());
  setAll(cells, choose(and(less(0, values[0]), less(values[0], kept[0])), values, kept));
}

function hitCapsule({ fromM, axis, lengthM, radiusM, paint }: Capsule, ray: Vector): Hit {
  const [rayFrom, rayAxis, fromAxis] = [dot(ray, fromM), dot(ray, axis), dot(fromM, axis)];
  const outside = sub(dot(fromM, fromM), mul(radiusM, radiusM));
  // Where the ray meets the endless cylinder tells which of the capsule's spheres it meets first.
  const a = max(sub(1, mul(rayAxis, rayAxis)), TINY);
  const b = sub(rayFrom, mul(rayAxis, fromAxis));
  const root = sqrt(sub(mul(b, b), mul(a, sub(outside, mul(fromAxis, fromAxis)))));
  const alongM = lengthM === 0 ? 0 : clamp(sub(div(mul(rayAxis, sub(b, root)), a), fromAxis), 0, lengthM);
  const toCenterM = add(rayFrom, mul(alongM, rayAxis));
  const halfChordM = sqrt(
    sub(sub(mul(toCenterM, toCenterM), outside), mul(alongM, add(mul(2, fromAxis), alongM))),
  );
  const distanceM = sub(toCenterM, halfChordM);
  const curvature = div(1, radiusM);
  const normal = scale(minus(minus(scale(ray, distanceM), fromM), scale(axis, alongM)), curvature);
  const toEdgeM = sub(radiusM, sqrt(max(sub(mul(radiusM, radiusM), mul(halfChordM, halfChordM)), 0)));
  return { distanceM, normal, facing: mul(halfChordM, curvature), paint, toEdgeM };
}

/** A ray is inside a box from when it has entered the last of the three slabs until it leaves the first. */
function hitBox({ eyeM, axes, halfM, paints }: Box, ray: Vector): Hit {
  const local = into(axes, ray);
  const slabs = local.map((slope, k) => {
    const inverse = div(1, add(slope, TINY ** 2));
    const [middleM, reachM] = [neg(mul(eyeM[k], inverse)), mul(halfM[k], abs(inverse))];
    const isFront = less(slope, 0);
    const face: Vector = [
      select(isFront, paints[2 * k], paints[2 * k + 1]),
      abs(slope),
      ...scale(axes[k], select(isFront, 1, -1)),
    ];
    return { entry: [sub(middleM, reachM), ...face] as Vector, exitM: add(middleM, reachM) };
  });
  const [entryM, paint, facing, ...normal] = slabs
    .map(({ entry }) => entry)
    .reduce((one, other) => choose(less(one[0], other[0]), other, one));
  // The least of these is 0, for the face that is hit.
  const [x, y, z] = local.map((slope, k) => sub(halfM[k], abs(add(eyeM[k], mul(entryM, slope)))));
  return {
    distanceM: select(less(entryM, min(...slabs.map(({ exitM }) => exitM))), entryM, -1),
    normal,
    facing,
    paint,
    toEdgeM: max(min(x, y), min(max(x, y), z)),
  };
}
