/** Contacts with the table and the barrier. The barrier is a surface of revolution, so a cut through it is enough. */

import { abs, and, clamp, div, less, max, min, mul, select, sub } from "../../../compute/real.js";
import {
  across,
  choose,
  cross,
  dot,
  minus,
  norm,
  outOf,
  plus,
  scale,
  TINY,
  UP,
  unit,
  type Vector,
} from "../../../compute/vector.js";
import type { Arena } from "../../../robot/models/model.js";
import {
  type Box,
  type Contact,
  type Limb,
  onSphere,
  type Sphere,
  sphereBox,
  sphereSphere,
  sphereTable,
  spineAt,
} from "./shapes.js";

const AROUND: Vector = [0, 1, 0];

/** A cut through the barrier. A point of it is [radius, 0, height]. */
export interface Barrier {
  /** The upright ring, and any cone above it. Each has its outward direction as its first axis. */
  readonly bands: readonly Box[];
  /** The ring's top. */
  readonly kink: Vector;
  /** The circles that stand out: any kink, and the two edges of the top. */
  readonly rims: readonly Vector[];
}

export function barrierOf({ barrierProfile, barrierThicknessM: thicknessM }: Arena): Barrier {
  const profile: Vector[] = barrierProfile.map(({ radiusM, heightM }) => [radiusM, 0, heightM]);
  const bands = profile.slice(1).map((top, i): Box => {
    const rise = minus(top, profile[i]);
    const outwards = cross(AROUND, unit(rise));
    return {
      center: plus(profile[i], scale(rise, 0.5), scale(outwards, thicknessM / 2)),
      axes: [outwards, AROUND, unit(rise)],
      halfM: [thicknessM / 2, 1, mul(norm(rise), 0.5)],
    };
  });
  const outerEdge = plus(profile[bands.length], scale(bands[bands.length - 1].axes[0], thicknessM));
  return { bands, kink: profile[1], rims: [...profile.slice(1), outerEdge] };
}

const flat = ([x, y]: Vector): Vector => [x, y, 0];
const inCut = (point: Vector): Vector => [norm(flat(point)), 0, point[2]];
/** Takes a vector of the cut through `point` to the table's frame. */
const outOfCut = (point: Vector, [radial, , height]: Vector): Vector =>
  plus(scale(unit(flat(point)), radial), scale(UP, height));

export function sphereBarrier(sphere: Sphere, { bands }: Barrier): Contact {
  const [ring, cone = ring] = bands.map((band) =>
    sphereBox({ center: inCut(sphere.center), radiusM: 0 }, band),
  );
  const normal = choose(less(ring.distanceM, cone.distanceM), ring.normal, cone.normal);
  return onSphere(sphere, min(ring.distanceM, cone.distanceM), outOfCut(sphere.center, normal));
}

/** From the limb's end, twice: the nearest point of the rim, then the limb's nearest to the rim's tangent there. */
export function limbRim(limb: Limb, rim: Vector): Contact {
  let center = spineAt(limb, 1);
  for (let round = 0; round < 2; round++) {
    const along = across(limb.along, cross(UP, unit(flat(center))));
    const share = div(dot(minus(outOfCut(center, rim), limb.from), along), max(dot(along, along), TINY));
    center = spineAt(limb, clamp(share, 0, 1));
  }
  return sphereSphere({ center, radiusM: limb.radiusM }, { center: outOfCut(center, rim), radiusM: 0 });
}

export function boxTable(box: Box): Contact[] {
  return cornersToward(box, scale(UP, -1)).map((center) => sphereTable({ center, radiusM: 0 }));
}

/** Four corners, and four edges against any kink. To a box the barrier has no top, so it cannot leave the arena. */
export function boxBarrier(box: Box, { bands, kink }: Barrier): Contact[] {
  const corners = cornersToward(box, flat(box.center)).map((point): Contact => {
    const [ring, cone = ring] = bands.map(({ axes: [outwards] }) => dot(minus(kink, inCut(point)), outwards));
    const outwards = choose(less(cone, ring), bands[0].axes[0], bands[bands.length - 1].axes[0]);
    return { distanceM: max(ring, cone), point, normal: outOfCut(point, scale(outwards, -1)) };
  });
  if (bands.length === 1) return corners;

  const [upright, ...level] = mostUprightFirst(box);
  const edges = SIGNS.map((signs): Contact => {
    const middle = plus(box.center, outOf(level, signs));
    const share = div(sub(kink[2], middle[2]), upright[2]);
    const point = plus(middle, scale(upright, share));
    const inwards = scale(unit(flat(point)), -1);
    const normal = unit(cross(upright, cross(UP, inwards)));
    const distanceM = mul(sub(kink[0], inCut(point)[0]), abs(dot(normal, inwards)));
    // An edge that ends short of the kink's height is at least this far from the kink.
    const shortM = mul(sub(abs(share), 1), abs(upright[2]));
    return {
      distanceM: select(less(0, shortM), max(distanceM, shortM), distanceM),
      point,
      normal: choose(less(dot(normal, inwards), 0), scale(normal, -1), normal),
    };
  });
  return [...corners, ...edges];
}

const SIGNS = [
  [1, 1],
  [1, -1],
  [-1, 1],
  [-1, -1],
];

const halfEdges = ({ axes, halfM }: Box): Vector[] => axes.map((axis, i) => scale(axis, halfM[i]));

/** Of each of the box's four diagonals, the end that lies farther in a direction. The other end cannot touch first. */
function cornersToward(box: Box, direction: Vector): Vector[] {
  return SIGNS.map((signs) => {
    const diagonal = outOf(halfEdges(box), [...signs, 1]);
    return plus(box.center, scale(diagonal, select(less(dot(diagonal, direction), 0), -1, 1)));
  });
}

function mostUprightFirst(box: Box): Vector[] {
  const [x, y, z] = halfEdges(box);
  const isX = and(less(abs(y[2]), abs(x[2])), less(abs(z[2]), abs(x[2])));
  const isY = less(abs(z[2]), abs(y[2]));
  const pick = (ifX: Vector, ifY: Vector, ifZ: Vector): Vector => choose(isX, ifX, choose(isY, ifY, ifZ));
  return [pick(x, y, z), pick(y, z, x), pick(z, x, y)];
}
