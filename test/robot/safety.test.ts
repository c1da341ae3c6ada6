import fc from "fast-check";
import { expect, test } from "vitest";
import { createAction, setAction } from "../../src/robot/action.js";
import { createObservation } from "../../src/robot/observation.js";
import { applySafety } from "../../src/robot/safety.js";
import { TRIFINGER_PRO } from "../../src/robot/trifinger-pro.js";
import { checkAction, findMeasurementFault } from "../../src/robot/validation.js";
import { referenceJson, referenceTest } from "../support/reference.js";

const { limits, initialPositionRad } = TRIFINGER_PRO;
const nine = (value) => Array(9).fill(value);

function measurement(position, velocity = nine(0)) {
  const measured = createObservation(9);
  measured.position.set(position);
  measured.velocity.set(velocity);
  return measured;
}

function makeSafe(input, position, velocity) {
  const desired = createAction(9);
  const applied = createAction(9);
  setAction(desired, input);
  applySafety(desired, measurement(position, velocity), limits, applied);
  return applied;
}

referenceTest("matches the real robot's code in all 240 cases", () => {
  const cases = referenceJson("vectors/safety.json");
  const parse = (action) => {
    const [torque, position, positionKp, positionKd] = [
      "torque",
      "position",
      "position_kp",
      "position_kd",
    ].map((key) => action[key].map((value) => value ?? Number.NaN));
    return { torque, position, positionKp, positionKd };
  };
  expect(cases).toHaveLength(240);
  for (const { desired, observation, applied } of cases) {
    const actual = makeSafe(parse(desired), observation.position, observation.velocity);
    for (const [field, values] of Object.entries(parse(applied))) {
      expect([...actual[field]]).toEqual(
        values.map((value) => (Number.isNaN(value) ? value : expect.closeTo(value, 9))),
      );
    }
  }
});

test("no accepted action and state give a torque beyond the limit", () => {
  const vector = (...values) => fc.array(fc.oneof(...values), { minLength: 9, maxLength: 9 });
  const extreme = fc.constantFrom(Number.MAX_VALUE, -Number.MAX_VALUE, 0);
  const finite = [
    fc.double({ noNaN: true, noDefaultInfinity: true }),
    fc.integer({ min: -4000, max: 4000 }).map((n) => n / 1000),
    extreme,
  ];
  const nan = fc.constant(Number.NaN);
  const gains = vector(...finite, nan).map((values) => values.map(Math.abs));
  const action = fc.record({
    torque: vector(...finite),
    position: vector(...finite, nan),
    positionKp: gains,
    positionKd: gains,
  });
  fc.assert(
    fc.property(action, vector(...finite), vector(...finite), (input, position, velocity) => {
      checkAction(input, 9);
      return makeSafe(input, position, velocity).torque.every((torque) => Math.abs(torque) <= 0.396);
    }),
    { seed: 1, numRuns: 3000 },
  );
});

test("a joint past a soft limit is pulled back, whatever was asked", () => {
  const position = initialPositionRad.with(0, 1.01);
  const applied = makeSafe({ torque: nine(0.3), positionKp: nine(0) }, position, nine(0));
  expect(applied.position[0]).toBe(1);
  expect(applied.torque[0]).toBeCloseTo(-0.09, 12);
  expect(applied.torque[1]).toBe(0.3);
});

test.each([
  [{ torque: [0, 0] }, "torque has 2 values; this robot needs 9"],
  [{ torque: nine(0).with(4, Number.NaN) }, "torque[4] is NaN; torques must be finite (use 0 for none)"],
  [{ torque: nine(-Infinity) }, "torque[0] is -Infinity"],
  [{ position: nine(0).with(8, Infinity) }, "position[8] is Infinity"],
  [{ positionKp: nine(-1) }, "position_kp[0] is -1"],
  [{ positionKd: nine(Infinity) }, "position_kd[0] is Infinity"],
])("refuses %j", (action, message) => {
  expect(() => checkAction(action, 9)).toThrow(message);
});

test("a hard limit or a non-finite measurement is a fault", () => {
  expect(findMeasurementFault(measurement(initialPositionRad), limits)).toBeUndefined();
  expect(findMeasurementFault(measurement(initialPositionRad.with(4, 1.7)), limits)).toBe(
    "joint 4 (finger120_middle) is at 1.700 rad, outside its hard limits -1.67 to 1.67",
  );
  expect(findMeasurementFault(measurement(initialPositionRad, nine(Number.NaN)), limits)).toMatch(
    "velocity[0] is NaN",
  );
});
