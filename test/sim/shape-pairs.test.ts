/** Each pair of shapes on plain numbers, against a search along the shapes themselves. */
import { describe, expect, test } from "vitest";
import { axesOf } from "../../src/compute/quaternion.js";
import { Random } from "../../src/compute/random.js";
import { cross, dot, into, minus, norm, outOf, plus, scale, unit } from "../../src/compute/vector.js";
import { EDU_ARENA } from "../../src/robot/models/edu.js";
import { barrierAt } from "../../src/robot/models/model.js";
import { PRO_ARENA } from "../../src/robot/models/pro.js";
import { coreOf } from "../../src/robot/objects.js";
import { barrierOf, limbRim, sphereBarrier } from "../../src/sim/fast/physics/arena.js";
import { limbLimb, meetingOf, sphereTable } from "../../src/sim/fast/physics/shapes.js";
import {
  limbSolid,
  solidBarrier,
  solidSolid,
  solidTable,
  sphereSolid,
} from "../../src/sim/fast/physics/solids.js";
import { box, capsule, near, sphere } from "../support/shapes.js";

const SHAPES = { box: box(0.02, 0.08, 0.04), sphere: sphere(0.025), capsule: capsule(0.01, 0.09) };
const NAMES = Object.keys(SHAPES);
const DEPTH_M = 0.0005;

const solidOf = (name, center, orientation = [0, 0, 0, 1]) => ({
  shape: name,
  center,
  axes: axesOf(orientation),
  ...coreOf(SHAPES[name]),
});
const direction = (random, length) => unit(Array.from({ length }, () => random.normal()));
const turned = (name, random) => solidOf(name, [0, 0, 0], direction(random, 4));
const moved = (solid, by) => ({ ...solid, center: plus(solid.center, by) });

/** Between two cores, by projecting on each in turn. */
function gapOf(a, b) {
  const onto = ({ center, axes, halfM }, point) =>
    plus(
      center,
      outOf(
        axes,
        into(axes, minus(point, center)).map((x, i) => Math.max(-halfM[i], Math.min(halfM[i], x))),
      ),
    );
  let onA = a.center;
  for (let round = 0; round < 600; round++) onA = onto(a, onto(b, onA));
  const apart = minus(onA, onto(b, onA));
  return { gapM: norm(apart) - a.radiusM - b.radiusM, normal: unit(apart) };
}

/** A capsule as a finger's link, or a sphere as its tip. */
const asLimb = ({ center, axes, halfM, radiusM }) => ({
  ...{
    from: minus(center, scale(axes[2], halfM[2])),
    along: scale(axes[2], 2 * halfM[2]),
    lengthM: 2 * halfM[2],
  },
  ...{ side: axes[0], halfWidthM: 0, taperM: 0, radiusM, endRadiusM: radiusM, rubberFrom: 2 },
});
const deepest = ({ contacts }) => contacts.reduce((a, b) => (b.distanceM < a.distanceM ? b : a));

test.each([
  ...NAMES.flatMap((a) => NAMES.map((b) => [`a ${a}`, b, a, solidSolid])),
  ...NAMES.map((b) => ["a fingertip", b, "sphere", (tip, solid) => meetingOf([sphereSolid(tip, solid)])]),
  ...NAMES.map((b) => ["a link", b, "capsule", (rod, solid) => meetingOf([limbSolid(asLimb(rod), solid)])]),
  ["a link", "capsule", "capsule", (a, b) => meetingOf([limbLimb(asLimb(a), asLimb(b))])],
])("%s meets a %s at the right depth, and never claims too much room", (_, second, first, meet) => {
  const random = Random.fromSeed(1);
  for (let trial = 0; trial < 12; trial++) {
    const [far, b] = [moved(turned(first, random), scale(direction(random, 3), 0.1)), turned(second, random)];
    const { gapM, normal } = gapOf(far, b);
    expect(meet(far, b).apartM).toBeLessThan(gapM + 1e-6);
    expect(deepest(meet(moved(far, scale(normal, 1e-4 - gapM)), b)).distanceM).toBeGreaterThan(0);
    const pressed = meet(moved(far, scale(normal, -gapM - DEPTH_M)), b);
    expect(deepest(pressed).distanceM).toBeLessThan(0);
    if (first === "box" && second === "box") {
      // They may have a shorter way out than the way that they came.
      expect(pressed.apartM).toBeGreaterThan(-DEPTH_M - 1e-4);
      expect(dot(deepest(pressed).normal, normal)).toBeGreaterThan(0);
    } else {
      expect(pressed.apartM).toBeCloseTo(-DEPTH_M, 5);
      // A capsule's nearest point comes last.
      expect(pressed.contacts.at(-1).normal).toEqual(near(normal, 0.02));
    }
  }
});

test.each([0, 0.3, Math.PI / 4, 1.2])(
  "two boxes %d rad apart touch at the corners of the area that they share",
  (rad) => {
    const lower = solidOf("box", [0, 0, 0]);
    const upper = solidOf("box", [0.003, 0.01, 0.04 - DEPTH_M], [0, 0, Math.sin(rad / 2), Math.cos(rad / 2)]);
    const touching = solidSolid(upper, lower).contacts.filter(({ distanceM }) => distanceM < 0);
    const points = touching.map(({ point: [x, y] }) => [x, y, 0]);
    const middle = scale(plus(...points), 1 / points.length);
    const angle = (point) => Math.atan2(point[1] - middle[1], point[0] - middle[0]);
    const ring = points.toSorted((a, b) => angle(a) - angle(b));
    const areaM2 = ring.reduce((sum, point, i) => sum + cross(point, ring[(i + 1) % ring.length])[2] / 2, 0);
    let sharedM2 = 0;
    for (let x = -0.0099; x < 0.01; x += 0.0002) {
      for (let y = -0.0399; y < 0.04; y += 0.0002) {
        const [u, v] = into(upper.axes, minus([x, y, 0], upper.center));
        if (Math.abs(u) < 0.01 && Math.abs(v) < 0.04) sharedM2 += 0.0002 ** 2;
      }
    }
    expect(areaM2 / sharedM2).toBeCloseTo(1, 1.4);
    for (const { distanceM, normal } of touching)
      expect([distanceM, ...normal]).toEqual(near([-DEPTH_M, 0, 0, 1], 1e-9));
  },
);

/** Points along a core's edges. */
const outline = ({ center, axes, halfM }) =>
  [0, 1, 2].flatMap((i) =>
    [
      [1, 1],
      [1, -1],
      [-1, 1],
      [-1, -1],
    ].flatMap(([j, k]) =>
      Array.from({ length: 101 }, (_, step) => {
        const shares = [0, 0, 0]
          .with(i, step / 50 - 1)
          .with((i + 1) % 3, j)
          .with((i + 2) % 3, k);
        return plus(
          center,
          outOf(
            axes,
            shares.map((share, axis) => share * halfM[axis]),
          ),
        );
      }),
    ),
  );

test.each(NAMES)("a %s meets the table at its lowest point", (name) => {
  const solid = moved(turned(name, Random.fromSeed(2)), [0.02, 0, 0.01]);
  const lowestM = Math.min(...outline(solid).map((point) => point[2])) - solid.radiusM;
  const { distanceM, point, normal } = deepest(solidTable(solid));
  expect([distanceM, point[2], ...normal]).toEqual(near([lowestM, lowestM, 0, 0, 1], 1e-9));
});

describe.each([
  ["Pro", PRO_ARENA],
  ["Edu", EDU_ARENA],
])("the %s's barrier", (_, arena) => {
  const barrier = barrierOf(arena);
  /** Whether a ball reaches beyond the barrier, by points around it in the cut through its centre. */
  const isOut = ([x, y, z], radiusM) =>
    Array.from({ length: radiusM ? 90 : 1 }, (_, i) => ((i - 45) * Math.PI) / 180).some(
      (rad) =>
        Math.hypot(x, y) + radiusM * Math.cos(rad) > barrierAt(arena, z + radiusM * Math.sin(rad)).radiusM,
    );

  test.each(NAMES)("stops a %s where it first touches, at any height", (name) => {
    const random = Random.fromSeed(3);
    for (let trial = 0; trial < 16; trial++) {
      const solid = turned(name, random);
      const liftM = -solidTable(solid).apartM + random.uniform() ** 3 * 0.4;
      let [inM, outM] = [0, 0.6];
      while (outM - inM > 1e-5) {
        const middleM = (inM + outM) / 2;
        if (solidBarrier(moved(solid, [middleM, 0, liftM]), barrier).apartM < 0) outM = middleM;
        else inM = middleM;
      }
      const points = name === "box" ? outline(solid) : outline(solid).slice(-101);
      const isOutAt = (xM) => points.some((point) => isOut(plus(point, [xM, 0, liftM]), solid.radiusM));
      expect([isOutAt(inM - DEPTH_M), isOutAt(inM + DEPTH_M)]).toEqual([false, true]);
    }
  });

  test("stops a fingertip at its wall, and a link at its rim", () => {
    const tip = { center: [0, arena.radiusM - 0.009, 0.015], radiusM: 0.01 };
    const { distanceM, normal } = sphereBarrier(tip, barrier);
    expect([distanceM, ...normal, sphereTable(tip).distanceM]).toEqual(near([-0.001, 0, -1, 0, 0.005], 1e-9));
    const { radiusM, heightM } = arena.barrierProfile.at(-1);
    const link = asLimb(solidOf("capsule", [radiusM - 0.009, 0, heightM + 0.01]));
    const onRim = limbRim(link, [radiusM, 0, heightM]);
    expect([onRim.distanceM, ...onRim.normal]).toEqual(near([-0.001, -1, 0, 0], 1e-9));
  });
});
