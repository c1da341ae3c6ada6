/** Two boxes: separating axes give the normal, and the two faces that look at each other give the points. */
import {
  abs,
  add,
  and,
  div,
  less,
  max,
  min,
  mul,
  neg,
  type Real,
  select,
  sub,
} from "../../../compute/real.js";
import {
  choose,
  cross,
  dot,
  minus,
  norm,
  outOf,
  plus,
  scale,
  TINY,
  type Vector,
} from "../../../compute/vector.js";
import type { Box, Contact, Meeting } from "./shapes.js";

/** Two edges give the normal only if they part the boxes better than any face by this much. */
const EDGE_BIAS_M = 2e-5;
/** Edges that are nearer to parallel give no normal. */
const PARALLEL_RAD = 0.01;
/** One face is taken as this much smaller, so that the edges of equal boxes in a neat stack do not coincide. */
const INSET_M = 1e-4;

/** A rectangle. */
interface Face {
  readonly center: Vector;
  /** Two half edges, anticlockwise about the normal of the contact. */
  readonly halves: readonly Vector[];
}

/** Seen along the normal, the faces share a polygon. Each of its corners starts a side that lies on one of their 8 edges. */
export function boxBox(a: Box, b: Box): Meeting {
  const { apartM, normal } = widestGap(a, b);
  const [faceA, faceB] = [faceOf(a, normal, -1, INSET_M), faceOf(b, normal, 1, 0)];
  const contacts = [...entries(faceA, faceB, normal, 1), ...entries(faceB, faceA, normal, -1)];
  return { apartM, contacts: contacts.map((own) => ({ ...own, distanceM: max(own.distanceM, apartM) })) };
}

/** Of the 15 axes that can part two boxes, the best. It points towards `a`. */
function widestGap(a: Box, b: Box): { apartM: Real; normal: Vector } {
  const offset = minus(a.center, b.center);
  const cosines = a.axes.map((ofA) => b.axes.map((ofB) => abs(dot(ofA, ofB))));
  const column = (j: number): Vector => cosines.map((row) => row[j]);
  const gapAlong = (axis: Vector, ...reachesM: Real[]): Real => sub(abs(dot(offset, axis)), add(...reachesM));
  // How far a box reaches along the cross product of its axis `i` with an axis that has these cosines to its own.
  const reachM = (halfM: Vector, i: number, toAxes: Vector): Real =>
    add(mul(halfM[(i + 1) % 3], toAxes[(i + 2) % 3]), mul(halfM[(i + 2) % 3], toAxes[(i + 1) % 3]));

  const candidates = [
    ...a.axes.map((axis, i) => ({ axis, gapM: gapAlong(axis, a.halfM[i], dot(b.halfM, cosines[i])) })),
    ...b.axes.map((axis, j) => ({ axis, gapM: gapAlong(axis, b.halfM[j], dot(a.halfM, column(j))) })),
    ...a.axes.flatMap((ofA, i) =>
      b.axes.map((ofB, j) => {
        const axis = cross(ofA, ofB);
        const gapM = div(
          gapAlong(axis, reachM(a.halfM, i, column(j)), reachM(b.halfM, j, cosines[i])),
          norm(axis),
        );
        return { axis, gapM: select(less(PARALLEL_RAD, norm(axis)), sub(gapM, EDGE_BIAS_M), -Infinity) };
      }),
    ),
  ];
  const { axis, gapM } = candidates.reduce((best, next) => ({
    axis: choose(less(best.gapM, next.gapM), next.axis, best.axis),
    gapM: max(best.gapM, next.gapM),
  }));
  const sign = select(less(dot(axis, offset), 0), -1, 1);
  return { apartM: gapM, normal: scale(axis, div(sign, max(norm(axis), TINY))) };
}

/** The face that looks most along the normal, or with a `side` of -1 against it. */
function faceOf({ center, axes, halfM }: Box, normal: Vector, side: number, insetM: number): Face {
  const [x, y, z] = axes.map((axis) => abs(dot(axis, normal)));
  const halves = axes.map((axis, i) => scale(axis, sub(halfM[i], insetM)));
  const pick = (all: readonly Vector[], i: number): Vector =>
    choose(and(less(y, x), less(z, x)), all[i], choose(less(z, y), all[(i + 1) % 3], all[(i + 2) % 3]));
  const out = pick(
    axes.map((axis, i) => scale(axis, halfM[i])),
    0,
  );
  const sign = select(less(dot(out, normal), 0), -1, 1);
  return {
    center: plus(center, scale(out, mul(sign, side))),
    halves: [pick(halves, 1), scale(pick(halves, 2), sign)],
  };
}

/** Each edge's start, and its whole length, in half edges. */
// biome-ignore format: a table
const EDGES = [[[1, -1], [0, 2]], [[1, 1], [-2, 0]], [[-1, 1], [0, -2]], [[-1, -1], [2, 0]]];

/** Where each edge of a face comes over the other face. `side` is 1 if the normal points towards the first. */
function entries(own: Face, other: Face, normal: Vector, side: number): Contact[] {
  const [u, v] = other.halves;
  const perVolume = div(1, dot(cross(u, v), normal));
  // In these coordinates the other face spans -1 to 1, and the third is the height above it, along the normal.
  const duals = [cross(v, normal), cross(normal, u), cross(u, v)];
  const seen = (vector: Vector): Vector => duals.map((dual) => mul(dot(dual, vector), perVolume));
  const [center, halves] = [seen(minus(own.center, other.center)), own.halves.map(seen)];
  return EDGES.map(([start, length]) => {
    const [from, along] = [plus(center, outOf(halves, start)), outOf(halves, length)];
    const [first, last] = withinSlabs(from, along, [1, 1]);
    const heightM = mul(side, add(from[2], mul(first, along[2])));
    const place = plus(start, scale(length, first));
    return {
      distanceM: select(less(first, last), heightM, 1),
      point: plus(own.center, outOf(own.halves, place)),
      normal,
    };
  });
}

/** The shares of a line segment between which each coordinate is within plus and minus its limit. Reversed if it never is. */
export function withinSlabs(from: Vector, along: Vector, limits: Vector): [Real, Real] {
  const crossings = limits.map((limit, i) =>
    [neg(limit), limit].map((plane) => mul(sub(plane, from[i]), div(1, along[i]))),
  );
  return [
    min(max(0, ...crossings.map((both) => min(...both))), 1),
    max(min(1, ...crossings.map((both) => max(...both))), 0),
  ];
}
