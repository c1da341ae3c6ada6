import fc from "fast-check";
import { expect, test } from "vitest";
import { tipJacobians, tipPositions } from "../../src/robot/kinematics.js";
import { PRO } from "../../src/robot/models/pro.js";
import { referenceJson, referenceTest } from "../support/reference.js";

function tips(joints) {
  const out = new Float64Array(joints.length);
  tipPositions(PRO, joints, out);
  return out;
}

referenceTest("tip positions match the robot's published model", () => {
  const { joint_positions, tip_positions } = referenceJson("vectors/kinematics.json");
  expect(joint_positions).toHaveLength(217);
  for (const [i, joints] of joint_positions.entries()) {
    const wanted = tip_positions[i].flat();
    for (const [k, value] of tips(joints).entries()) expect(value).toBeCloseTo(wanted[k], 12);
  }
});

test("a single finger at zero angles hangs straight down", () => {
  expect([...tips([0, 0, 0])]).toEqual([0.086, 0.0505, -0.03].map((value) => expect.closeTo(value, 12)));
});

test.each([3, 9])("Jacobians of %i joints match finite differences", (length) => {
  const angles = fc.array(fc.double({ min: -4, max: 4, noNaN: true }), {
    minLength: length,
    maxLength: length,
  });
  const property = fc.property(angles, (joints) => {
    const jacobians = new Float64Array(3 * length).fill(Number.NaN);
    tipJacobians(PRO, joints, jacobians);
    for (const j of joints.keys()) {
      const [before, after] = [-1e-6, 1e-6].map((step) => tips(joints.with(j, joints[j] + step)));
      for (const row of [0, 1, 2].map((axis) => j - (j % 3) + axis)) {
        expect(jacobians[3 * row + (j % 3)]).toBeCloseTo((after[row] - before[row]) / 2e-6, 8);
      }
    }
  });
  fc.assert(property, { seed: 1 });
});
