/** The springs of each kind of contact. */
import { add, div, less, max, min, mul, type Real, select, sub } from "../../../compute/real.js";
import { CUBE } from "../../../robot/objects.js";
import { SOFT_DEPTH_M, type Springs, STIFFENING } from "./contact.js";
import type { Memory } from "./memory.js";
import { type FreeBody, isLoneCube } from "./object.js";

export const FINGER: Springs = { stiffness: 5000, damping: 10, shearStiffness: 4000, shearDamping: 4 };
/** At each of the cube's corners. The dampers are near the most that an explicit step of 1 ms can take. */
const CORNER: Springs = { stiffness: 3000, damping: 8, shearStiffness: 2000, shearDamping: 1.5 };
/** A corner of a bar or a plate gives way more easily than a cube's. */
const ANY_CORNER: Springs = { ...CORNER, damping: 5 };
/** No object at rest sinks deeper. From here on, a light one's springs grow to those of the cube. */
const RESTING_DEPTH_M = 1.5e-4;

/** Springs that depend on a contact's depth. */
export type SpringsAt = (depthM: Real) => Springs;

const scaled = ({ stiffness, damping, shearStiffness, shearDamping }: Springs, share: Real): Springs => ({
  stiffness: mul(share, stiffness),
  damping: mul(share, damping),
  shearStiffness: mul(share, shearStiffness),
  shearDamping: mul(share, shearDamping),
});

/** A finger could not take springs that are stiffer than the cube's. */
export const underFinger = (memory: Memory, object: FreeBody): SpringsAt =>
  forObjects(memory, [object], FINGER, min(div(object.massKg, CUBE.massKg), 1));

/** Of an object on the arena, or of two on each other. A round one stands on fewer points, so each is stiffer. */
export function underObjects(memory: Memory, ...objects: FreeBody[]): SpringsAt {
  const has = (shape: FreeBody["shape"]): boolean => objects.some((object) => object.shape === shape);
  const ofBoxes = isLoneCube(memory) ? CORNER : ANY_CORNER;
  const springs = has("sphere") ? scaled(CORNER, 4) : has("capsule") ? scaled(CORNER, 2) : ofBoxes;
  const reducedKg = objects.map(({ massKg }) => massKg).reduce((a, b) => div(mul(a, b), add(a, b)));
  return forObjects(memory, objects, springs, div(reducedKg, CUBE.massKg));
}

/**
 * Springs as stiff as the cube's would make a lighter object unstable, so they are a `share` of those. But then a
 * finger could crush it into the table. So they grow with the depth, and the objects are braced to match.
 */
function forObjects(memory: Memory, objects: readonly FreeBody[], springs: Springs, share: Real): SpringsAt {
  if (isLoneCube(memory)) return () => scaled(springs, min(memory.parameter("object_mass"), 1));
  return (depthM) => {
    const firmness = min(div(sub(depthM, RESTING_DEPTH_M), SOFT_DEPTH_M - RESTING_DEPTH_M), 1);
    const own = scaled(springs, max(share, firmness));
    // How much steeper the force is than its spring.
    const slope = select(less(SOFT_DEPTH_M, depthM), 1 + STIFFENING, select(less(share, firmness), 2, 1));
    const periodS = memory.periodS.get();
    const neededKg = mul(periodS, 0.5, add(own.damping, mul(periodS, 0.5, own.stiffness, slope)));
    for (const object of objects) object.brace(neededKg);
    return own;
  };
}
