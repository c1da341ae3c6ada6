import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll, expect, test, vi } from "vitest";
import { checkCommand } from "../../src/cli/check.js";
import { describeFile } from "../../src/cli/describe-file.js";
import { MAX_FILE_BYTES } from "../../src/cli/read-bytes.js";
import { loadRobotConfig } from "../../src/cli/read-file.js";
import { InvalidArgumentError } from "../../src/common/errors.js";
import { parseUserFile } from "../../src/config/user-file.js";
import { CALIBRATION, DICE, FINGER_CONFIG, refusalOf } from "../support/user-files.js";

const folder = mkdtempSync(join(tmpdir(), "trifinger-check-"));
afterAll(() => rmSync(folder, { recursive: true }));

const understand = (content) => JSON.parse(describeFile(parseUserFile(content, "file")));

function saved(content) {
  writeFileSync(join(folder, "file"), content);
  return join(folder, "file");
}

const SAMPLES = [
  [FINGER_CONFIG, { kind: "robot_config", joint_count: 3, hard_position_limits_lower: [-1, -1.5, "-.inf"] }],
  ['{"idle": "hold"}', { kind: "robot_config", joint_count: 9, idle: "hold", max_actions: ".inf" }],
  [`${CALIBRATION}note: x`, { kind: "camera_calibration", image_width: 320, ignored_keys: ["note"] }],
  [
    '{"difficulty": 4, "goal": {"position": [0, 0, 0.06], "orientation": [0, 0, 0, 1]}}',
    { kind: "move_cube_goal", difficulty: 4, goal: { position: [0, 0, 0.06] } },
  ],
  ['{"goal": [[0, [0, 0, 0.05]]]}', { kind: "cube_trajectory_goal", goal: [[0, [0, 0, 0.05]]] }],
  [JSON.stringify({ goal: DICE }), { kind: "rearrange_dice_goal", goal: DICE }],
  [
    '{"objects": [{"shape": "sphere", "radius_m": 0.03, "mass_kg": 0.05}]}',
    { kind: "objects", objects: [{ shape: "sphere", radius_m: 0.03, mass_kg: 0.05 }] },
  ],
  ['{"goals": 1}', { kind: "sampled_goal", goal: null, ignored_keys: ["goals"] }],
];

test.each(SAMPLES)("the kind of file comes from its content (%#)", (content, understood) => {
  expect(understand(content)).toMatchObject(understood);
});

test.each([
  ['{"max_actoins": 3}', "did you mean max_actions?"],
  [`${FINGER_CONFIG}goal: 1`, "goal is not a known key"],
  [CALIBRATION.replace("camera_matrix", "camera_matrx"), "camera_matrix is missing"],
  ['{"goal": [[0, 0, 0.05]]}', "dice need 25, and a cube trajectory needs"],
  ['{"position": [0, 0, 0.06], "orientation": [0, 0, 0, 1]}', "file:1: position is outside goal"],
  ["difficulty: 3\nposition: [0, 0, 0.06]", "file:2: position is outside goal"],
  ['{"goal": null, "orientation": [0, 0, 0, 1]}', "orientation is outside goal"],
])("a faulty file is not taken for another kind (%#)", (content, message) => {
  expect(refusalOf(() => understand(content))).toContain(message);
});

test.each([
  ['{"Goal": [[0, [0, 0, 0.05]]]}', "ignoring Goal; it has no goal, so one is sampled"],
  ['{"difficulty": 3, "target": "centre"}', "ignoring target; it has no goal"],
  [
    '{"difficulty": 3, "goal": {"position": [0, 0, 0.06]}, "orientation": [0, 0, 1, 0]}',
    "ignoring orientation",
  ],
  ['{"by": "Zoë", "goal": [[0, [0, 0, 0.05]]]}', undefined],
  ['{"difficulty": 3}', undefined],
  [`${CALIBRATION}projection: [1]`, undefined],
])("what a goal file holds in vain gets a warning (%#)", (content, warning) => {
  const warnings = [];
  describeFile(parseUserFile(content, "file"), (message) => warnings.push(message));
  expect(warnings).toEqual(warning ? [expect.stringContaining(warning)] : []);
});

test("the command prints JSON on standard output", async () => {
  const write = vi.spyOn(process.stdout, "write").mockReturnValue(true);
  await checkCommand().parseAsync([saved(FINGER_CONFIG)], { from: "user" });
  const [[printed]] = write.mock.calls;
  write.mockRestore();
  expect(JSON.parse(printed)).toEqual(understand(FINGER_CONFIG));
});

test("a file that cannot be read is refused by name", () => {
  expect(refusalOf(() => loadRobotConfig(join(folder, "absent.yml")))).toContain("absent.yml: no such file");
  expect(refusalOf(() => loadRobotConfig(folder))).toContain(`${folder}: this is a directory`);
  expect(refusalOf(() => loadRobotConfig(saved("#".repeat(MAX_FILE_BYTES + 1))))).toContain("limit of 1 MiB");
});

test("the manual's examples load", () => {
  const manual = readFileSync(new URL("../../docs/configuration.md", import.meta.url), "utf8");
  const kinds = [...manual.matchAll(/```(?:yaml|json)\n(.*?)```/gs)].map(([, text]) => understand(text).kind);
  expect(kinds).toEqual([
    "robot_config",
    "robot_config",
    "robot_config",
    "robot_config",
    "camera_calibration",
    "move_cube_goal",
    "cube_trajectory_goal",
  ]);
});

test("any input is understood, or refused in one line", () => {
  const token = fc.oneof(
    fc.constantFrom(
      ...".nan .inf -1 0 1e999 ~ [] {} [[]] *a &a <<: ? - : # \" ' !!set !!binary __proto__".split(" "),
    ),
    fc.constantFrom("\n", "\t", "&a [*a]", "!!timestamp 2020-01-01", "{toString: 1}", "{length: 3}"),
    fc.json({ maxDepth: 2 }),
    fc.string({ unit: "binary", maxLength: 4 }),
  );
  const damaged = fc
    .tuple(fc.constantFrom(...SAMPLES), fc.array(fc.tuple(fc.nat(), token), { minLength: 1, maxLength: 3 }))
    .map(([[sample], edits]) => {
      const parts = sample.split(/(\[[^[\]]*\](?=\n)|[-+.\w]+)/);
      for (const [at, text] of edits) parts[at % parts.length] = text;
      return parts.join("");
    });
  const content = fc.oneof({ arbitrary: damaged, weight: 8 }, fc.uint8Array(), fc.json());
  const property = fc.property(content, (input) => {
    let understood;
    try {
      understood = understand(input);
    } catch (error) {
      expect(error).toBeInstanceOf(InvalidArgumentError);
      expect(error.message).toMatch(/^file(:[1-9]\d*)?: \P{C}+$/u);
      expect(error.message).not.toMatch(/must be (Invalid|Too)/);
      return;
    }
    expect(understood.kind).toBeTypeOf("string");
  });
  fc.assert(property, { seed: 5, numRuns: 1500 });
});
