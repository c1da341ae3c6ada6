import fc from "fast-check";
import { expect, test } from "vitest";
import { InvalidArgumentError } from "../../src/common/errors.js";
import { inverseKinematics } from "../../src/robot/inverse-kinematics.js";
import { tipPositions } from "../../src/robot/kinematics.js";
import { PRO } from "../../src/robot/models/pro.js";
import { TRIFINGER_PRO } from "../../src/robot/trifinger-pro.js";

const { limits: PRO_LIMITS, initialPositionRad: INITIAL } = TRIFINGER_PRO;
const WIDE = { softLowerRad: [-1.6, -1.2, -3], softUpperRad: [1, 1.6, 3] };
const NONE = { softLowerRad: Array(3).fill(-Infinity), softUpperRad: Array(3).fill(Infinity) };
const LIMITS = Object.entries({ TriFingerPro: PRO_LIMITS, wide: WIDE, no: NONE });

// fc.double favours tiny values; whole thousandths spread evenly, and include both ends.
const between = (min, max) =>
  fc.integer({ min: 0, max: 1000 }).map((n) => Math.min(max, min + ((max - min) * n) / 1000));
const poses = ({ softLowerRad, softUpperRad }) =>
  fc.tuple(...softLowerRad.map((lower, j) => between(Math.max(lower, -7), Math.min(softUpperRad[j], 7))));
const repeated = (values, { softLowerRad }) => fc.tuple(...softLowerRad.map(() => values));
const within = (joints, limits) =>
  joints.every((q, j) => q >= limits.softLowerRad[j] && q <= limits.softUpperRad[j]);

function tips(joints) {
  const out = new Float64Array(joints.length);
  tipPositions(PRO, joints, out);
  return out;
}

test.each(LIMITS)("every reachable target is found from any guess, with %s limits", (_, limits) => {
  const property = fc.property(poses(limits), repeated(between(-10, 10), limits), (pose, guess) => {
    const target = tips(pose);
    const { jointPositions, errorsM } = inverseKinematics(PRO, target, guess, limits);
    expect(within(jointPositions, limits)).toBe(true);
    expect(Math.hypot(...tips(jointPositions).map((value, i) => value - target[i]))).toBeLessThan(1e-6);
    expect(Math.max(...errorsM)).toBeLessThan(1e-6);
  });
  fc.assert(property, { seed: 2, numRuns: 2000 });
});

test("of two poses that reach a target, the one nearer the guess wins", () => {
  for (const pose of [
    [0.2, 0.6, -1],
    [0.2, -0.4, 1],
  ]) {
    const { jointPositions } = inverseKinematics(PRO, tips(pose), [0, 0, pose[2] / 2], WIDE);
    expect(jointPositions).toEqual(pose.map((angle) => expect.closeTo(angle, 9)));
  }
});

test("no pose on a fine grid is nearer to an unreachable target", () => {
  const limits = {
    softLowerRad: PRO_LIMITS.softLowerRad.slice(0, 3),
    softUpperRad: PRO_LIMITS.softUpperRad.slice(0, 3),
  };
  const [upper, middle, lower] = limits.softLowerRad.map((min, j) =>
    Array.from({ length: 31 }, (_, n) => min + ((limits.softUpperRad[j] - min) * n) / 30),
  );
  const grid = upper.flatMap((a) => middle.flatMap((b) => lower.map((c) => tips([a, b, c]))));
  const property = fc.property(repeated(between(-0.5, 0.5), limits), ([x, y, z]) => {
    const distance = (tip) => Math.sqrt((tip[0] - x) ** 2 + (tip[1] - y) ** 2 + (tip[2] - z) ** 2);
    const { jointPositions, errorsM } = inverseKinematics(PRO, [x, y, z], [0, 0, 0], limits);
    expect(within(jointPositions, limits)).toBe(true);
    expect(errorsM[0]).toBeCloseTo(distance(tips(jointPositions)), 12);
    expect(errorsM[0]).toBeLessThan(
      grid.reduce((best, tip) => Math.min(best, distance(tip)), Infinity) + 1e-6,
    );
  });
  fc.assert(property, { seed: 3, numRuns: 500 });
});

test.each(LIMITS)("any finite input gives finite angles within %s limits", (_, limits) => {
  const anything = repeated(fc.double({ noNaN: true, noDefaultInfinity: true }), limits);
  const property = fc.property(anything, anything, (target, guess) => {
    const { jointPositions } = inverseKinematics(PRO, target, guess, limits);
    expect(jointPositions.every(Number.isFinite) && within(jointPositions, limits)).toBe(true);
  });
  fc.assert(property, { seed: 4, numRuns: 300 });
});

test.each([
  [[0, 0, 0], INITIAL, PRO_LIMITS, "tip_positions has 3 values; it needs 9"],
  [INITIAL, INITIAL.with(4, Number.NaN), PRO_LIMITS, "initial_guess[4] is NaN"],
  [[0], [0], { softLowerRad: [-1], softUpperRad: [1] }, "has no fingertip"],
])("bad input is refused (%#)", (target, guess, limits, message) => {
  expect(() => inverseKinematics(PRO, target, guess, limits)).toThrow(InvalidArgumentError);
  expect(() => inverseKinematics(PRO, target, guess, limits)).toThrow(message);
});
