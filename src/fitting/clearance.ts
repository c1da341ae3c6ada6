/** How far the fingers are from all that they could touch, by the published geometry. */

import { fingerCapsules, type WorldCapsule } from "../camera/shapes.js";
import { dot, minus, type Vector } from "../camera/vector.js";
import { type Arena, barrierAt } from "../robot/models/model.js";
import { clamp } from "../robot/safety.js";
import type { Scene } from "../robot/scene.js";

/** In m, and negative where shapes overlap. */
export interface Clearance {
  readonly tableM: number;
  readonly barrierM: number;
  readonly otherFingersM: number;
  /** To a point, such as an object's centre. */
  toPointM(pointM: Vector): number;
}

type Capsule = Omit<WorldCapsule, "color">;

/** One for each finger. */
export function clearances({ robot, arena }: Scene, jointsRad: readonly number[]): Clearance[] {
  const all = fingerCapsules(robot, jointsRad);
  const count = all.length / robot.fingerYawsRad.length;
  const fingers = robot.fingerYawsRad.map((_, f) => all.slice(f * count, (f + 1) * count));
  const toNextM = fingers.map((own, f) => {
    const next = fingers[(f + 1) % fingers.length];
    return least(own, (a) => least(next, (b) => gapM(a, b)));
  });
  return fingers.map((own, f) => ({
    tableM: least(own, ({ fromM, toM, radiusM }) => Math.min(fromM[2], toM[2]) - radiusM),
    barrierM: least(
      own,
      ({ fromM, toM, radiusM }) => Math.min(toBarrierM(arena, fromM), toBarrierM(arena, toM)) - radiusM,
    ),
    otherFingersM: Math.min(toNextM[f], toNextM[(f + fingers.length - 1) % fingers.length]),
    toPointM: (pointM) => least(own, (capsule) => gapM(capsule, { fromM: pointM, toM: pointM, radiusM: 0 })),
  }));
}

function least(capsules: readonly Capsule[], distanceM: (capsule: Capsule) => number): number {
  return capsules.reduce((leastM, capsule) => Math.min(leastM, distanceM(capsule)), Infinity);
}

/** Takes the barrier to go on upwards, which errs on the safe side. */
function toBarrierM(arena: Arena, [x, y, z]: Vector): number {
  const { radiusM, flare } = barrierAt(arena, z);
  return (radiusM - Math.hypot(x, y)) / Math.hypot(1, flare);
}

/** Finds the nearest points of the two lines, and then holds each in turn to its segment. */
function gapM(a: Capsule, b: Capsule): number {
  const u = minus(a.toM, a.fromM);
  const v = minus(b.toM, b.fromM);
  const w = minus(a.fromM, b.fromM);
  const uv = dot(u, v);
  const ofLines = share(uv * dot(v, w) - dot(v, v) * dot(u, w), dot(u, u) * dot(v, v) - uv * uv);
  const onB = share(uv * ofLines + dot(v, w), dot(v, v));
  const onA = share(uv * onB - dot(u, w), dot(u, u));
  let squared = 0;
  for (let i = 0; i < 3; i++) squared += (w[i] + onA * u[i] - onB * v[i]) ** 2;
  return Math.sqrt(squared) - a.radiusM - b.radiusM;
}

const share = (part: number, whole: number): number => (whole > 0 ? clamp(part / whole, 0, 1) : 0);
