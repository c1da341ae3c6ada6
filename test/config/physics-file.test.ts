import { expect, test } from "vitest";
import { describeFile } from "../../src/cli/describe-file.js";
import { parsePhysics, physicsFrom } from "../../src/config/physics-file.js";
import { parseUserFile } from "../../src/config/user-file.js";
import { NOMINAL_PHYSICS } from "../../src/robot/physics.js";
import { refusalOf } from "../support/user-files.js";

const FILE = `physics_format: 1
rotor_inertia_kg_m2: [5e-4, null, 0.0006, null, null, null, null, null, null]
motor_strength:
cube_table_friction: 0.65
`;
const check = (content) => JSON.parse(describeFile(parseUserFile(content, "physics.yml")));

test("what a file leaves out or gives as null keeps the simulator's value", () => {
  expect(physicsFrom(parsePhysics(parseUserFile(FILE, "physics.yml")))).toEqual({
    ...NOMINAL_PHYSICS,
    rotorInertiaKgM2: NOMINAL_PHYSICS.rotorInertiaKgM2.with(0, 0.0005).with(2, 0.0006),
    friction: { ...NOMINAL_PHYSICS.friction, cubeTable: 0.65 },
  });
});

test("check knows a physics file, as YAML, as JSON and as Windows saves it", () => {
  const { kind, ...keys } = check(FILE);
  expect([kind, keys.cube_table_friction]).toEqual(["physics", 0.65]);
  expect(check(JSON.stringify(keys))).toEqual(check(FILE));
  expect(check(Buffer.from(`\ufeff${FILE.replaceAll("\n", "\r\n")}`, "utf16le"))).toEqual(check(FILE));
});

test.each([
  ["motor_strength", "motor_strenght", "3: motor_strenght is not a known key; did you mean motor_strength?"],
  ["0.0006", "-1", "2: rotor_inertia_kg_m2[2] is -1; it must be from 0.00005 to 0.005 kg·m²"],
  [
    "0.0006, ",
    "",
    "2: rotor_inertia_kg_m2 is a list of 8; it must be a list of 9 values, one for each joint",
  ],
  ["0.65", ".nan", "4: cube_table_friction is NaN; it must be from 0.01 to 3"],
  ["physics_format: 1\n", "", "1: physics_format is missing; it must be 1"],
  [": 1\n", ": 2\nbacklash: 1\n", "1: physics_format is 2, and this release reads 1; upgrade trifinger-rpc"],
])("%j written as %j is refused", (right, wrong, message) => {
  expect(refusalOf(() => check(FILE.replace(right, wrong)))).toBe(`physics.yml:${message}`);
});
