import { expect, test } from "vitest";
import { measureHomeOffsets } from "../../src/can/calibration.js";
import { CanDriver } from "../../src/can/can-driver.js";
import { createMechanism } from "../../src/can/emulator/emulated-driver.js";
import { emulatedOperator } from "../../src/can/emulator/emulated-operator.js";
import { EmulatedRobot } from "../../src/can/emulator/emulated-robot.js";
import { VirtualCable } from "../../src/can/emulator/virtual-cable.js";
import { createAction } from "../../src/robot/action.js";
import { pluginContext } from "../../src/sim/plugin.js";
import { rigConfig } from "../support/emulated.js";

const PROMPT_USER = { *freeJoints() {}, *placeAtZero() {}, *placeForHoming() {} };

/** Calibrates the machine that `truth` describes, with a file whose offsets are all wrong. */
async function calibration(truth, eachCycle = () => {}, user = PROMPT_USER) {
  const report = () => {};
  const config = {
    ...truth,
    hardware: { ...truth.hardware, homeOffsetRad: Array(truth.jointCount).fill(9) },
  };
  const cables = new Map(truth.hardware.canPorts.map((name) => [name, new VirtualCable(name)]));
  const simulator = await createMechanism(pluginContext(truth, "none", report));
  const robot = new EmulatedRobot(truth, simulator, (name) => cables.get(name).devices);
  const interruption = new AbortController();
  class Cabled extends CanDriver {
    apply(torqueNm) {
      super.apply(torqueNm);
      robot.advance();
      eachCycle(robot, interruption);
    }
  }
  const driver = new Cabled(config, (name) => cables.get(name).host, report);
  const operator = emulatedOperator(robot, user);
  try {
    return await measureHomeOffsets(driver, {
      config,
      mode: "lockstep",
      operator,
      report,
      signal: interruption.signal,
    });
  } finally {
    expect(robot.boards.some((board) => board.systemEnabled)).toBe(false);
    expect(robot.motors.some((motor) => motor.currentA !== 0)).toBe(false);
    simulator.close();
  }
}

test.each([
  [9, "endstop_release", 0.01],
  [3, "endstop", 0.01],
  [3, "endstop_index", 0.001],
  [2, "next_index", 0.001],
  [1, "current_position", 0.001],
])("finds the true offsets of %i joints that home by %s", async (jointCount, homingMethod, toleranceRad) => {
  const truth = rigConfig(jointCount, { hardware: { homingMethod }, idle: "hold" });
  const offsetsRad = await calibration(truth);
  const errorsRad = truth.hardware.homeOffsetRad.map((rad, j) => Math.abs(offsetsRad[j] - rad));
  expect(Math.max(...errorsRad)).toBeLessThan(toleranceRad);
});

test("the joints stay at home afterwards", async () => {
  let lastRad;
  const truth = rigConfig(1, { hardware: { homingMethod: "endstop" }, idle: "hold" });
  await calibration(truth, (robot) => (lastRad = robot.truth.position[0]));
  expect(lastRad).toBeCloseTo(-2.71, 1);
});

test.each([
  ["it was interrupted", (_, interruption) => interruption.abort()],
  ["is silent", (robot) => (robot.boards[0].silent = true)],
])("the motors end up off when %s during homing", async (message, disturb) => {
  const whilePushing = (robot, interruption) =>
    robot.motors[0].currentA !== 0 && disturb(robot, interruption);
  await expect(calibration(rigConfig(3), whilePushing)).rejects.toThrow(message);
});

test("no motor is enabled until the user has freed the joints", async () => {
  const enabled = [];
  function* freeJoints() {
    for (let cycle = 0; cycle < 500; cycle++) yield createAction(1);
  }
  const watch = (robot) => enabled.push(robot.boards[0].motorsEnabled);
  await calibration(rigConfig(1), watch, { ...PROMPT_USER, freeJoints });
  expect(enabled.indexOf(true)).toBeGreaterThanOrEqual(500);
});
