import fc from "fast-check";
import { expect, test } from "vitest";
import { tipJacobians, tipPositions } from "../../src/robot/kinematics.js";
import { EDU } from "../../src/robot/models/edu.js";
import { PRO } from "../../src/robot/models/pro.js";
import { robotFor } from "../../src/robot/scene.js";
import { referenceJson, referenceTest } from "../support/reference.js";

function tips(joints, robot = PRO) {
  const out = new Float64Array(joints.length);
  tipPositions(robot, joints, out);
  return out;
}

for (const [robot, file] of [
  [PRO, "kinematics"],
  [EDU, "kinematics-edu"],
]) {
  referenceTest(`the ${robot.title}'s tip positions match its published model`, () => {
    const { joint_positions, tip_positions } = referenceJson(`vectors/${file}.json`);
    expect(joint_positions.length).toBeGreaterThanOrEqual(robot === PRO ? 217 : 50);
    for (const [i, joints] of joint_positions.entries()) {
      const wanted = tip_positions[i].flat();
      for (const [k, value] of tips(joints, robot).entries()) expect(value).toBeCloseTo(wanted[k], 12);
    }
  });
}

test("the table's height moves the tips and nothing else", () => {
  const raised = robotFor({ robotModel: "edu", baseHeightM: 0.25 });
  const [x, y, z] = tips([0.1, 0.9, -1.7], EDU);
  expect([...tips([0.1, 0.9, -1.7], raised)]).toEqual([x, y, expect.closeTo(z - 0.033, 12)]);
});

test("a model whose joints turn about other axes is refused", () => {
  const skewed = { ...EDU, links: EDU.links.with(1, { ...EDU.links[1], axis: [0, 0, 1] }) };
  expect(() => tips([0, 0, 0], skewed)).toThrow("not planar arms");
});

test("a single finger at zero angles hangs straight down", () => {
  expect([...tips([0, 0, 0])]).toEqual([0.086, 0.0505, -0.03].map((value) => expect.closeTo(value, 12)));
});

test.each([
  [3, PRO],
  [9, PRO],
  [9, EDU],
])("Jacobians of %i joints match finite differences (%#)", (length, robot) => {
  const angles = fc.array(fc.double({ min: -4, max: 4, noNaN: true }), {
    minLength: length,
    maxLength: length,
  });
  const property = fc.property(angles, (joints) => {
    const jacobians = new Float64Array(3 * length).fill(Number.NaN);
    tipJacobians(robot, joints, jacobians);
    for (const j of joints.keys()) {
      const [before, after] = [-1e-6, 1e-6].map((step) => tips(joints.with(j, joints[j] + step), robot));
      for (const row of [0, 1, 2].map((axis) => j - (j % 3) + axis)) {
        expect(jacobians[3 * row + (j % 3)]).toBeCloseTo((after[row] - before[row]) / 2e-6, 8);
      }
    }
  });
  fc.assert(property, { seed: 1 });
});
