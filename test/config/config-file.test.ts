import { expect, test } from "vitest";
import { stringify } from "yaml";
import { loadRobotConfig } from "../../src/cli/read-file.js";
import { parseRobotConfig, robotConfigKeys } from "../../src/config/config-file.js";
import { parseUserFile } from "../../src/config/user-file.js";
import { TRIFINGER_PRO } from "../../src/robot/trifinger-pro.js";
import { referencePath, referenceTest } from "../support/reference.js";
import { FINGER_CONFIG, refusalOf } from "../support/user-files.js";

const parse = (text) => parseRobotConfig(parseUserFile(text, "robot.yml"));
const reference = (name) => loadRobotConfig(referencePath(`robot-configs/${name}.yml`));
const edited = (from, to) => FINGER_CONFIG.replace(from, to);
const added = (lines) => FINGER_CONFIG + lines;

referenceTest("the TriFingerPro's own file equals the built-in configuration", () => {
  expect(reference("trifingerpro")).toEqual(TRIFINGER_PRO);
});

referenceTest("real files load, except the one with repeated keys", () => {
  const names = ["onejoint", "twojoint", "fingerpro", "trifingeredu"];
  expect(names.map((name) => reference(name).jointCount)).toEqual([1, 2, 3, 9]);
  expect(refusalOf(() => reference("fingeredu"))).toContain(
    "hard_position_limits_lower is given twice, on lines 12 and 18",
  );
});

test("absent keys take their defaults", () => {
  expect(parse(FINGER_CONFIG)).toMatchObject({
    jointCount: 3,
    limits: { maxTorqueNm: 0.27, softLowerRad: Array(3).fill(-Infinity), hardUpperRad: [1.5, 1.6, Infinity] },
    run: TRIFINGER_PRO.run,
    idle: "hold",
    hardware: { homingMethod: "endstop_index", homeOffsetRad: [-2.1, -2.4, 2.7], shutdownTrajectory: [] },
  });
  expect(parse(edited("true", "no")).hardware).toMatchObject({
    hasEndstop: false,
    homingMethod: "next_index",
  });
});

test("settings alone apply to the TriFingerPro", () => {
  expect(
    parse("max_action_repetitions: 0\nfirst_action_timeout_s: 2.5\nmax_actions: 10\nidle: limp"),
  ).toEqual({
    ...TRIFINGER_PRO,
    run: { maxActionRepetitions: 0, firstActionTimeoutS: 2.5, maxActions: 10 },
    idle: "limp",
  });
});

test("a configuration written out reads back the same", () => {
  for (const config of [
    TRIFINGER_PRO,
    parse(added("idle: limp\ncheck_home: false\nrun_duration_logfiles: [runs.log]")),
  ]) {
    expect(parse(stringify(robotConfigKeys(config)))).toEqual(config);
  }
});

test("a search torque may be zero if homing does not use it", () => {
  const text = `${edited("-0.15", "0")}homing_method: current_position`;
  expect(parse(text).hardware.endstopSearchTorquesNm).toEqual([0.25, 0.25, 0]);
});

test.each([
  ["9: saftey_kd is not a known key; did you mean safety_kd?", edited("safety_kd", "saftey_kd")],
  ["14: position_control_gains.Kp is not a known key; did you mean kp?", edited("kp:", "Kp:")],
  ["1: max_action is not a known key; did you mean max_actions?", "max_action: 5"],
  ["1: colour is not a known key; the keys here are can_ports, ", "colour: red"],
  ["1: can_ports is missing; it must be a list of interface names", "max_current_A: 1"],
  [
    "6: calibration.move_steps is missing; it must be a whole number above 0",
    edited("  move_steps: 400\n", ""),
  ],
  ["18: initial_position_rad is a list of 2; it needs 3", edited("[0, 0.8, -1.6]", "[0, 0.8]")],
  [
    "18: initial_position_rad is a list of 4; it needs a value for each of 1, 2, 3 or 9",
    FINGER_CONFIG.replaceAll("]", ", 1]").replace("can1, 1", "can1"),
  ],
  [
    "20: shutdown_trajectory[0].target_position_rad is a list of 1",
    added("shutdown_trajectory:\n- {target_position_rad: [0], move_steps: 1}"),
  ],
  ["11: safety_kd[1] is -0.06; it must be a finite number, 0 or more", edited("0.06", "-0.06")],
  ["16: hard_position_limits_lower[2] is NaN", edited("-.inf", ".nan")],
  [
    '17: hard_position_limits_upper[2] is the text "inf"; it must be an angle in rad, or .inf',
    edited(" .inf", " inf"),
  ],
  ["4: home_offset_rad[2] is Infinity; it must be a finite number", edited("+2.7", ".inf")],
  [
    '2: max_current_A is the text "1.5"; it must be a finite number above 0, without quotes',
    edited("1.5", '"1.5"'),
  ],
  ['3: has_endstop is the text "maybe"; it must be true or false', edited("true", "maybe")],
  [
    "16: hard_position_limits_lower[0] is 2; it must be below hard_position_limits_upper[0]",
    edited("[-1,", "[2,"),
  ],
  [
    "18: initial_position_rad[1] is 1.8; it must be within the hard limits, -1.5 to 1.6",
    edited("0.8", "1.8"),
  ],
  [
    "18: initial_position_rad[1] is 0.8; it must be within the soft limits",
    added("soft_position_limits_upper: [1, 0.5, 1]"),
  ],
  [
    "7: calibration.endstop_search_torques_Nm[2] is 0, which gives endstop_index homing no",
    edited("-0.15", "-0.0"),
  ],
  [
    "19: homing_method is endstop, but has_endstop is false",
    `${edited("true", "false")}homing_method: endstop`,
  ],
  ['19: homing_method is the text "index"; it must be one of none, ', added("homing_method: index")],
  ["19: homing_with_index is obsolete; use homing_method", added("homing_with_index: true")],
  ["1: can_ports is a list of 1; a robot of 3 joint(s) needs 2", edited(", can1", "")],
  ["1: can_ports[1] repeats can0", edited("can1", "can0")],
  ["1: max_actions is 0; it must be a whole number, 1 or more, or .inf", "max_actions: 0"],
  ["save the file as UTF-8", Buffer.from(added("run_duration_logfiles: [läufe.log]"), "latin1")],
])("refuses with %s", (message, text) => {
  const refusal = refusalOf(() => parse(text));
  expect(refusal).toContain(/^\d/.test(message) ? `robot.yml:${message}` : message);
});
