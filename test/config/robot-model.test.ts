import { expect, test } from "vitest";
import { stringify } from "yaml";
import { describeFile } from "../../src/cli/describe-file.js";
import { loadDescribedConfig } from "../../src/cli/read-file.js";
import { parseRobotConfig, robotConfigKeys } from "../../src/config/config-file.js";
import { parsePhysics } from "../../src/config/physics-file.js";
import { describeModel } from "../../src/config/robot-model.js";
import { parseUserFile } from "../../src/config/user-file.js";
import { DEFAULT_CONFIGS } from "../../src/robot/default-configs.js";
import { TRIFINGER_EDU } from "../../src/robot/trifinger-edu.js";
import { perFinger, TRIFINGER_PRO } from "../../src/robot/trifinger-pro.js";
import { referencePath, referenceTest } from "../support/reference.js";

const fileOf = (keys) => parseUserFile(stringify(keys, { aliasDuplicateObjects: false }), "r.yml");
const parse = (keys, asked) => parseRobotConfig(fileOf(keys), asked);
/** As the robots' own files are. */
const unnamed = (config, changes) => ({
  ...robotConfigKeys(config),
  robot_model: undefined,
  base_height_m: undefined,
  ...changes,
});

for (const [name, model] of Object.entries({
  trifingeredu: "edu",
  trifingerpro: "pro",
  fingerpro: "pro",
  onejoint: "pro",
})) {
  referenceTest(`${name}.yml is taken for ${model}, without a warning`, () => {
    const [config, said] = loadDescribedConfig(referencePath(`robot-configs/${name}.yml`));
    expect([config.robotModel, said.level]).toEqual([model, "info"]);
    expect(said.message).toContain(`robot model: ${model}`);
  });
}

referenceTest("the Edu's default limits and gains are the published ones", () => {
  const [{ limits, initialPositionRad }] = loadDescribedConfig(
    referencePath("robot-configs/trifingeredu.yml"),
  );
  expect(TRIFINGER_EDU).toMatchObject({ limits, initialPositionRad });
});

test.each(Object.values(DEFAULT_CONFIGS))(
  "the $robotModel is known by its keys, even before it is calibrated",
  (config) => {
    expect(parse(robotConfigKeys(config))).toEqual(config);
    expect(parse(unnamed(config))).toEqual(config);
    const fresh = parse(unnamed(config, { home_offset_rad: Array(9).fill(0) }));
    expect([fresh.robotModel, describeModel(fresh, false).level]).toEqual([config.robotModel, "info"]);
  },
);

test.each([
  ["limits of its own", { hard_position_limits_upper: perFinger(1, 1, 1) }, "edu"],
  ["offsets of its own", { home_offset_rad: perFinger(-0.5, -0.2, 0.1) }, "edu"],
  [
    "both",
    { hard_position_limits_upper: perFinger(1, 1, 1), home_offset_rad: perFinger(-0.5, -0.2, 0.1) },
    "pro",
  ],
])("a file with %s gets a guess and a warning, until it names its model", (_, changes, guess) => {
  const config = parse(unnamed(TRIFINGER_EDU, changes));
  expect(config.robotModel).toBe(guess);
  expect(describeModel(config, false)).toMatchObject({
    level: "warn",
    message: expect.stringContaining("set robot_model"),
  });
  expect(describeModel(config, true).level).toBe("info");
});

test("a name wins over the looks, with a warning", () => {
  const config = parse(unnamed(TRIFINGER_EDU), "pro");
  expect([config.robotModel, config.baseHeightM]).toEqual(["pro", 0.29]);
  expect(describeModel(config, true).message).toContain("are a TriFingerEdu's; check robot_model");
});

test("check warns of a doubtful model as start-up does", () => {
  const warningsOf = (changes) => {
    const warnings = [];
    describeFile(fileOf(unnamed(TRIFINGER_EDU, changes)), (message) => warnings.push(message));
    return warnings;
  };
  expect(warningsOf({})).toEqual([]);
  expect(warningsOf({ hard_position_limits_upper: perFinger(1, 1, 1) })).toEqual([
    expect.stringContaining("only as a guess"),
  ]);
  expect(warningsOf({ robot_model: "pro" })).toEqual([expect.stringContaining("are a TriFingerEdu's")]);
});

test("settings alone apply to the model that is named or asked for", () => {
  expect(parse({ robot_model: "edu", base_height_m: 0.26 })).toEqual({ ...TRIFINGER_EDU, baseHeightM: 0.26 });
  expect(parse({ idle: "limp" }, "edu")).toEqual({ ...TRIFINGER_EDU, idle: "limp" });
});

test.each([
  [{ robot_model: "Edu" }, undefined, "it must be one of pro, edu, other"],
  [{ robot_model: "edu" }, "pro", "r.yml:1: robot_model is edu, but --robot is pro"],
  [{ robot_model: "other" }, undefined, "has no defaults; add can_ports"],
  [{ base_height_m: 283 }, "edu", "base_height_m is 283; it must be from 0.23 to 0.35 m"],
  [unnamed(TRIFINGER_EDU, { robot_model: "other", base_height_m: 0.3 }), undefined, "means nothing"],
])("a contradiction is refused (%#)", (keys, asked, message) => {
  expect(() => parse(keys, asked)).toThrow(message);
});

test("a physics file is for one model, and one that names none is the Pro's", () => {
  const physics = (model, config) => () =>
    parsePhysics(fileOf({ physics_format: 1, robot_model: model }), config);
  expect(physics(undefined, TRIFINGER_PRO)()).toEqual({ physics_format: 1 });
  expect(physics("edu", TRIFINGER_EDU)().robot_model).toBe("edu");
  expect(physics(undefined, TRIFINGER_EDU)).toThrow("missing, which means pro, and this robot is edu");
  expect(physics("edu", TRIFINGER_PRO)).toThrow("r.yml:2: robot_model is edu, and this robot is pro");
});
