/** Where two shapes are nearest to each other. Each function is named for its shapes. */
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
  sub,
} from "../../../compute/real.js";
import {
  type Axes,
  choose,
  dot,
  into,
  minus,
  norm,
  outOf,
  plus,
  scale,
  TINY,
  UNTURNED,
  UP,
  unit,
  type Vector,
} from "../../../compute/vector.js";

export interface Contact {
  /** Negative if the shapes overlap. */
  readonly distanceM: Real;
  readonly point: Vector;
  /** The way that the first shape is pushed. */
  readonly normal: Vector;
}

/** The points at which two shapes may touch. */
export interface Meeting {
  /** They are at least this far apart. */
  readonly apartM: Real;
  readonly contacts: readonly Contact[];
}

export const meetingOf = (contacts: readonly Contact[]): Meeting => ({
  apartM: min(...contacts.map(({ distanceM }) => distanceM)),
  contacts,
});

export interface Sphere {
  readonly center: Vector;
  readonly radiusM: Real;
}

export interface Box {
  readonly center: Vector;
  readonly axes: Axes;
  readonly halfM: Vector;
}

/** All points within a radius of a flat strip. A place on its spine is a share from 0 to 1. */
export interface Limb {
  readonly from: Vector;
  readonly along: Vector;
  readonly lengthM: Real;
  /** A unit vector across the strip. */
  readonly side: Vector;
  /** At the start. It falls by `taperM` over the limb's length, until the strip is a line. */
  readonly halfWidthM: Real;
  readonly taperM: Real;
  readonly radiusM: Real;
  /** Larger where the limb ends in a fingertip. */
  readonly endRadiusM: Real;
  /** The share from which it is rubber. */
  readonly rubberFrom: Real;
}

/** A limb's contact, and where on the limb it is. For two limbs, `rubber` counts if either is. */
export interface LimbContact extends Contact {
  /** Positive on rubber. */
  readonly rubber: Real;
}

/** The share of a limb over which its radius grows to that of its end. */
const END_SHARE = 0.03;
/** Within this angle of lying flat, a strip's contact moves smoothly from one edge to the other. */
const FLAT_RAD = 0.1;

export function sphereTable({ center, radiusM }: Sphere): Contact {
  return { distanceM: sub(center[2], radiusM), point: minus(center, scale(UP, radiusM)), normal: UP };
}

export function sphereSphere(a: Sphere, b: Sphere): Contact {
  const apart = minus(a.center, b.center);
  return onSphere(a, sub(norm(apart), b.radiusM), unit(apart));
}

export function sphereBox(sphere: Sphere, box: Box): Contact {
  const local = into(box.axes, minus(sphere.center, box.center));
  const outside = beyond(local, box.halfM);
  // For a centre inside the box, the way out is through the nearest face.
  const [x, y, z] = local.map((value, i) => sub(abs(value), box.halfM[i]));
  const face = choose(and(less(y, x), less(z, x)), UNTURNED[0], choose(less(z, y), UNTURNED[1], UNTURNED[2]));
  const way = choose(
    less(0, norm(outside)),
    outside,
    face.map((value, i) => mul(value, local[i])),
  );
  return onSphere(sphere, add(norm(outside), min(max(x, y, z), 0)), outOf(box.axes, unit(way)));
}

/** Leaves out the limb's larger end, which has a contact of its own. */
export function limbBox(limb: Limb, box: Box): LimbContact {
  const share = nearestToBox(
    into(box.axes, minus(limb.from, box.center)),
    into(box.axes, limb.along),
    box.halfM,
  );
  const spine = spineAt(limb, share);
  const away = outOf(box.axes, beyond(into(box.axes, minus(spine, box.center)), box.halfM));
  const center = slide(limb, share, minus(spine, away));
  return { ...sphereBox({ center, radiusM: limb.radiusM }, box), rubber: sub(share, limb.rubberFrom) };
}

/** First the spines, then the edges of the strips that face each other, and last the points across the strips. */
export function limbLimb(a: Limb, b: Limb): LimbContact {
  const [spineA, spineB] = nearestShares(a, b);
  const towardA = unit(minus(spineAt(a, spineA), spineAt(b, spineB)));
  const [edgeA, edgeB] = [edgeToward(a, spineA, scale(towardA, -1)), edgeToward(b, spineB, towardA)];
  const [shareA, shareB] = nearestShares(edgeA, edgeB);
  const onB = slide(b, shareB, slide(a, shareA, spineAt(edgeB, shareB)));
  const contact = sphereSphere(
    { center: slide(a, shareA, onB), radiusM: radiusAt(a, shareA) },
    { center: onB, radiusM: radiusAt(b, shareB) },
  );
  return { ...contact, rubber: max(sub(shareA, a.rubberFrom), sub(shareB, b.rubberFrom)) };
}

export const spineAt = ({ from, along }: Limb, share: Real): Vector => plus(from, scale(along, share));

/** The contact of a sphere whose centre is this far from the other shape. */
export function onSphere({ center, radiusM }: Sphere, centerDistanceM: Real, normal: Vector): Contact {
  return { distanceM: sub(centerDistanceM, radiusM), point: minus(center, scale(normal, radiusM)), normal };
}

/** From the nearest point of a box to a point, in the box's frame. */
export const beyond = (local: Vector, halfM: Vector): Vector =>
  local.map((value, i) => sub(value, clamp(value, neg(halfM[i]), halfM[i])));

/** Where two spines are nearest. */
export function nearestShares(a: Limb, b: Limb): [Real, Real] {
  const apart = minus(a.from, b.from);
  const [aa, bb] = [mul(a.lengthM, a.lengthM), mul(b.lengthM, b.lengthM)];
  const [ab, aApart, bApart] = [dot(a.along, b.along), dot(a.along, apart), dot(b.along, apart)];
  const ofLines = div(sub(mul(ab, bApart), mul(bb, aApart)), max(sub(mul(aa, bb), mul(ab, ab)), TINY));
  const shareB = clamp(div(add(mul(ab, clamp(ofLines, 0, 1)), bApart), bb), 0, 1);
  return [clamp(div(sub(mul(ab, shareB), aApart), aa), 0, 1), shareB];
}

const halfWidthAt = (limb: Limb, share: Real): Real => max(sub(limb.halfWidthM, mul(limb.taperM, share)), 0);

/** The limb, moved across its strip to the edge that lies in a direction. */
function edgeToward(limb: Limb, share: Real, direction: Vector): Limb {
  const lean = clamp(div(dot(limb.side, direction), FLAT_RAD), -1, 1);
  return { ...limb, from: plus(limb.from, scale(limb.side, mul(lean, halfWidthAt(limb, share)))) };
}

/** The point across the strip that is nearest to `target`. */
export function slide(limb: Limb, share: Real, target: Vector): Vector {
  const [spine, halfWidthM] = [spineAt(limb, share), halfWidthAt(limb, share)];
  return plus(
    spine,
    scale(limb.side, clamp(dot(minus(target, spine), limb.side), neg(halfWidthM), halfWidthM)),
  );
}

function radiusAt({ radiusM, endRadiusM }: Limb, share: Real): Real {
  return add(radiusM, mul(max(sub(share, 1 - END_SHARE), 0), div(sub(endRadiusM, radiusM), END_SHARE)));
}

/**
 * The share of a line segment that is nearest to a box. The slope of the squared distance rises along the segment, and
 * is linear between the places where it crosses the planes of the faces. So its zero lies between two of those.
 */
export function nearestToBox(from: Vector, along: Vector, halfM: Vector): Real {
  const slopeAt = (share: Real): Real => dot(along, beyond(plus(from, scale(along, share)), halfM));
  let [low, lowSlope, high, highSlope] = [0 as Real, slopeAt(0), 1 as Real, slopeAt(1)];
  for (const [i, half] of halfM.entries()) {
    for (const plane of [neg(half), half]) {
      const share = min(1, max(0, mul(sub(plane, from[i]), div(1, along[i]))));
      const slope = slopeAt(share);
      const falling = less(slope, 0);
      [low, lowSlope] = [
        max(low, select(falling, share, 0)),
        max(lowSlope, select(falling, slope, -Infinity)),
      ];
      [high, highSlope] = [
        min(high, select(falling, 1, share)),
        min(highSlope, select(falling, Infinity, slope)),
      ];
    }
  }
  return add(
    low,
    mul(sub(high, low), clamp(div(lowSlope, min(sub(lowSlope, highSlope), -TINY * TINY)), 0, 1)),
  );
}
