/** The arena as the free camera shows it. Where the barrier would hide the inside, it is of glass. */
import {
  abs,
  add,
  and,
  type Condition,
  div,
  less,
  max,
  mul,
  not,
  type Real,
  select,
  sqrt,
  sub,
} from "../../compute/real.js";
import { choose, dot, norm, plus, scale, UP, type Vector } from "../../compute/vector.js";
import type { Arena } from "../../robot/models/model.js";
import { parseColor } from "../shading.js";
import { smoothStep } from "./lighting.js";
import { toPaint } from "./paint.js";

/** Beyond any surface. */
export const FAR_M = 1000;
const TABLE_THICKNESS_M = 0.012;
const RIM_M = 0.003;
/** The real table is nearly black, and would show no shadow. This share of white is mixed in. */
const PALER = { table: 0.24, barrier: 0.42, rim: 0 };
const GLASS_OPACITY = { pane: 0.1, rim: 0.3 };
/** Within this distance of their corner, the table and the barrier darken each other. */
const CORNER_M = 0.05;

type Ring = Arena["barrierProfile"][number];

export interface ArenaHits {
  /** The distance, paint and normal of the first opaque surface, and the share of the sky that it sees. */
  readonly opaque: Vector;
  readonly glass: { readonly distanceM: Real; readonly opacity: Real; readonly color: Vector };
}

export function hitArena(arena: Arena, eyeM: Vector, ray: Vector): ArenaHits {
  const { radiusM, barrierProfile: profile } = arena;
  const paler = (color: string, share: number): number =>
    toPaint(parseColor(color).map((level) => level + share * (255 - level)));
  const nearCorner = (distanceM: Real): Real => add(0.72, mul(0.28, smoothStep(div(distanceM, CORNER_M))));
  let opaque: Vector = [FAR_M, 0, ...UP, 1];
  let glass: Vector = [FAR_M, 0];
  const nearer = (kept: Vector, isHit: Condition, values: Vector): Vector =>
    choose(and(isHit, less(0, values[0]), less(values[0], kept[0])), values, kept);

  const toTableM = div(eyeM[2], mul(-1, ray[2]));
  const toWallM = sub(radiusM, norm(plus(eyeM, scale(ray, toTableM)).slice(0, 2)));
  const table = paler(arena.tableColor, PALER.table);
  opaque = nearer(opaque, less(0, toWallM), [toTableM, table, ...UP, nearCorner(toWallM)]);
  for (const { distanceM, isHit, inward } of meetBand(
    { radiusM, heightM: -TABLE_THICKNESS_M },
    profile[0],
    eyeM,
    ray,
  ))
    opaque = nearer(opaque, isHit, [distanceM, table, ...scale(inward, -1), 1]);

  const topM = profile[profile.length - 1].heightM;
  const [wall, rim] = [PALER.barrier, PALER.rim].map((share) => paler(arena.barrierColor, share));
  for (const [i, high] of profile.slice(1).entries()) {
    for (const { distanceM, isHit, inward, heightM } of meetBand(profile[i], high, eyeM, ray)) {
      const [isInside, isRim] = [less(dot(inward, ray), 0), less(topM - RIM_M, heightM)];
      const surface = [distanceM, select(isRim, rim, wall), ...inward, nearCorner(heightM)];
      opaque = nearer(opaque, and(isHit, isInside), surface);
      // As glass does, it shows most where the ray grazes it.
      const grazing = sub(1, abs(dot(inward, ray)));
      const pane = add(GLASS_OPACITY.pane, mul(0.3, grazing, grazing, grazing, grazing));
      glass = nearer(glass, and(isHit, not(isInside)), [distanceM, select(isRim, GLASS_OPACITY.rim, pane)]);
    }
  }
  return { opaque, glass: { distanceM: glass[0], opacity: glass[1], color: parseColor(arena.barrierColor) } };
}

interface Meeting {
  readonly distanceM: Real;
  readonly isHit: Condition;
  readonly heightM: Real;
  /** The inner face's normal. */
  readonly inward: Vector;
}

/** Both places where a ray meets the cone between two rings. */
function meetBand(low: Ring, high: Ring, eyeM: Vector, ray: Vector): Meeting[] {
  const flare = (high.radiusM - low.radiusM) / (high.heightM - low.heightM);
  const [level, heading] = [eyeM.slice(0, 2), ray.slice(0, 2)];
  const [radiusM, widening] = [add(low.radiusM, mul(flare, sub(eyeM[2], low.heightM))), mul(flare, ray[2])];
  const a = sub(dot(heading, heading), mul(widening, widening));
  const b = sub(dot(level, heading), mul(radiusM, widening));
  const c = sub(dot(level, level), mul(radiusM, radiusM));
  // This form of the roots holds where `a` is near 0, for a ray along the cone's slope.
  const root = sqrt(sub(mul(b, b), mul(a, c)));
  const q = sub(mul(root, select(less(b, 0), 1, -1)), b);
  return [div(q, a), div(c, q)].map((distanceM) => {
    const [x, y, heightM] = plus(eyeM, scale(ray, distanceM));
    const towardAxis = scale([x, y], div(-1, max(norm([x, y]), low.radiusM)));
    const isHit = and(less(low.heightM, heightM), less(heightM, high.heightM));
    return { distanceM, isHit, heightM, inward: scale([...towardAxis, flare], 1 / Math.hypot(1, flare)) };
  });
}
