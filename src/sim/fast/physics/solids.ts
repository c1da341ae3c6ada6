/** Where an object of any shape meets a fingertip, a link, the arena or another object. */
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
  type Real,
  select,
  sub,
} from "../../../compute/real.js";
import {
  type Axes,
  dot,
  into,
  minus,
  plus,
  scale,
  TINY,
  type Vector,
  ZERO,
} from "../../../compute/vector.js";
import type { SceneObject } from "../../../robot/objects.js";
import { type Barrier, boxBarrier, boxTable, limbRim, sphereBarrier } from "./arena.js";
import { boxBox, withinSlabs } from "./box-box.js";
import {
  type Box,
  beyond,
  type Contact,
  type Limb,
  type LimbContact,
  limbBox,
  limbLimb,
  type Meeting,
  meetingOf,
  nearestShares,
  nearestToBox,
  type Sphere,
  slide,
  sphereBox,
  sphereSphere,
  sphereTable,
  spineAt,
} from "./shapes.js";

/** All points within a radius of a box, as `coreOf` gives them. */
export interface Solid extends Box, Sphere {
  readonly shape: SceneObject["shape"];
}

export function sphereSolid(sphere: Sphere, solid: Solid): Contact {
  if (solid.shape === "box") return sphereBox(sphere, solid);
  return sphereSphere(sphere, solid.shape === "sphere" ? solid : ballNear(rodOf(solid), sphere.center));
}

/** Leaves out the limb's larger end, which has a contact of its own. */
export function limbSolid(limb: Limb, solid: Solid): LimbContact {
  if (solid.shape === "box") return limbBox(limb, solid);
  if (solid.shape === "capsule") return limbLimb({ ...limb, endRadiusM: limb.radiusM }, rodOf(solid));
  const share = shareNear(limb, solid.center);
  const contact = sphereSphere({ center: slide(limb, share, solid.center), radiusM: limb.radiusM }, solid);
  return { ...contact, rubber: sub(share, limb.rubberFrom) };
}

export const solidTable = (solid: Solid): Meeting =>
  meetingOf(solid.shape === "box" ? boxTable(solid) : endsOf(solid).map(sphereTable));

/** To an object the barrier has no top, so it cannot leave the arena. */
export function solidBarrier(solid: Solid, barrier: Barrier): Meeting {
  if (solid.shape === "box") return meetingOf(boxBarrier(solid, barrier));
  const ends = endsOf(solid).map((end) => sphereBarrier(end, endless(barrier)));
  const hasKink = solid.shape === "capsule" && barrier.bands.length > 1;
  return hasKink ? withDeepest(ends, limbRim(rodOf(solid), barrier.kink)) : meetingOf(ends);
}

const ROUNDEST_FIRST: readonly Solid["shape"][] = ["sphere", "capsule", "box"];

/** The normals push `a`. */
export function solidSolid(a: Solid, b: Solid): Meeting {
  if (ROUNDEST_FIRST.indexOf(a.shape) > ROUNDEST_FIRST.indexOf(b.shape)) {
    const { apartM, contacts } = solidSolid(b, a);
    return {
      apartM,
      contacts: contacts.map((contact) => ({ ...contact, normal: scale(contact.normal, -1) })),
    };
  }
  if (a.shape === "sphere") return meetingOf([sphereSolid(a, b)]);
  if (a.shape === "box") return boxBox(a, b);
  const rod = rodOf(a);
  const shares = b.shape === "box" ? sharesOverBox(rod, b) : sharesOverRod(rod, rodOf(b));
  const [nearest, ...ends] = shares.map((share) => sphereSolid(ballAt(rod, share), b));
  return withDeepest(ends, nearest);
}

/** The rod's nearest place, then the two ends of the part that lies along the other. */
const sharesOverRod = (rod: Limb, other: Limb): Real[] => [
  nearestShares(rod, other)[0],
  ...[0, 1].map((end) => shareNear(rod, spineAt(other, end))),
];

/** The rod's nearest place, then the two ends of the part that lies over the nearest face. */
function sharesOverBox(rod: Limb, { center, axes, halfM }: Box): Real[] {
  const [from, along] = [into(axes, minus(rod.from, center)), into(axes, rod.along)];
  const nearest = nearestToBox(from, along, halfM);
  const out = beyond(plus(from, scale(along, nearest)), halfM).map(abs);
  const limits = halfM.map((half, i) =>
    select(and(less(out[(i + 1) % 3], out[i]), less(out[(i + 2) % 3], out[i])), 1, half),
  );
  return [nearest, ...withinSlabs(from, along, limits)];
}

/**
 * The nearest point of a rod that lies flat jumps from end to end. So it counts only by how much deeper it is than
 * both of those, and the force does not jump.
 */
function withDeepest(ends: readonly Contact[], nearest: Contact): Meeting {
  const ofEndsM = min(...ends.map(({ distanceM }) => distanceM));
  return {
    apartM: min(nearest.distanceM, ofEndsM),
    contacts: [...ends, { ...nearest, distanceM: sub(nearest.distanceM, min(ofEndsM, 0)) }],
  };
}

function rodOf({ center, axes, halfM, radiusM }: Solid): Limb {
  const lengthM = max(add(halfM[2], halfM[2]), TINY);
  const along = scale(axes[2], lengthM);
  const strip = { side: ZERO, halfWidthM: 0, taperM: 0 };
  return {
    from: minus(center, scale(along, 0.5)),
    along,
    lengthM,
    radiusM,
    endRadiusM: radiusM,
    rubberFrom: 2,
    ...strip,
  };
}

const ballAt = (rod: Limb, share: Real): Sphere => ({ center: spineAt(rod, share), radiusM: rod.radiusM });
const ballNear = (rod: Limb, point: Vector): Sphere => ballAt(rod, shareNear(rod, point));
const shareNear = ({ from, along, lengthM }: Limb, point: Vector): Real =>
  clamp(div(dot(minus(point, from), along), mul(lengthM, lengthM)), 0, 1);

const endsOf = (solid: Solid): Sphere[] =>
  solid.shape === "sphere" ? [solid] : [0, 1].map((end) => ballAt(rodOf(solid), end));

const FAR_M = 2;

/** Each band grows outwards. The last also grows upwards, and the first downwards. */
function endless(barrier: Barrier): Barrier {
  const bands = barrier.bands.map(({ center, axes, halfM }, i, { length }): Box => {
    const [up, down] = [i === length - 1 ? FAR_M : 0, i === 0 ? FAR_M : 0];
    const [outwards, , along]: Axes = axes;
    return {
      center: plus(center, scale(outwards, FAR_M), scale(along, up - down)),
      axes,
      halfM: plus(halfM, [FAR_M, FAR_M, up + down]),
    };
  });
  return { ...barrier, bands };
}
