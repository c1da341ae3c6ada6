import { expect, test } from "vitest";
import { parseRobotConfig, robotConfigKeys } from "../../src/config/config-file.js";
import { parseUserFile } from "../../src/config/user-file.js";

const parse = (text) => parseRobotConfig(parseUserFile(text, "robot.yml"));
const thermometer = (keys) =>
  `{ joint: 1, bus: can0, address: 2, type: pt100, warning_C: 50, limit_C: 80, ${keys} }`;

test("timing and sensors are read, and written back the same", () => {
  const config = parse(`timing:
  execution: synchronized
  period_us: 500
  rx_budget_us: 200
  do_budget_us: 100
  tx_budget_us: 200
  streaming_divider: 50
force_torque_sensors: [{ bus: can6, address: 13, full_scale: [1, 2, 3, 4, 5, 6] }]
motor_temperature_sensors: [${thermometer("")}]`);
  expect(config.timing).toMatchObject({
    execution: "synchronized",
    budgetsUs: [200, 100, 200],
    streamingDivider: 20,
  });
  expect(config.sensors.motorTemperature).toMatchObject([{ joint: 1, warningC: 50, limitC: 80 }]);
  expect(parseRobotConfig({ value: robotConfigKeys(config) })).toEqual(config);
});

test.each([
  [
    "timing:\n  period_us: 900",
    "robot.yml:2: timing.period_us is 900; it must equal rx_budget_us + do_budget_us",
  ],
  [
    "timing:\n  rx_budget_us: 4",
    "robot.yml:2: timing.rx_budget_us is 4; it must be a whole number from 5 to 990",
  ],
  ["timing:\n  statistics_period_s: 601", "from 0 to 600"],
  ["timing:\n  safety_gap_us: 1000", "below the period"],
  ["timing:\n  excution: synchronized", "did you mean execution?"],
  ["motor_polarity: [1, -1]", "it needs 9"],
  ["watchdog_ms: 0", "from 2 to 1000"],
  [
    `motor_temperature_sensors:\n- ${thermometer("")}\n- ${thermometer("")}`,
    "robot.yml:3: motor_temperature_sensors[1].address repeats 2 on can0",
  ],
  [`motor_temperature_sensors: [${thermometer("").replace("50", "90")}]`, "must not be above limit_C"],
  ["force_torque_sensors: [{ bus: can6, address: 1, full_scale: [1] }]", "a list of 6"],
])("%j is refused", (text, message) => {
  expect(() => parse(text)).toThrow(message);
});

test.each([
  ["execution: besteffort", [false, true]],
  ["execution: synchronized", [true, false]],
  ["warn_on_phase_overflow: true", [true, true]],
])("with %s, the warnings of phase and period overflows are %j", (line, expected) => {
  const { timing } = parse(`timing:\n  ${line}`);
  expect([timing.warnOnPhaseOverflow, timing.warnOnPeriodOverflow]).toEqual(expected);
});
