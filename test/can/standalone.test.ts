import { expect, onTestFinished, test } from "vitest";
import { createMechanism } from "../../src/can/emulator/emulated-driver.js";
import { EmulatedRobot } from "../../src/can/emulator/emulated-robot.js";
import { runFaultCommand } from "../../src/can/emulator/fault-commands.js";
import { exclusive, lossy, runStandalone } from "../../src/can/emulator/standalone.js";
import { pluginContext } from "../../src/sim/plugin.js";
import { rigConfig, textBus } from "../support/emulated.js";
import { refusalOf } from "../support/user-files.js";

const config = rigConfig(1);

async function robotOn(bus) {
  const simulator = await createMechanism(pluginContext(config, "none", () => {}));
  onTestFinished(() => simulator.close());
  return new EmulatedRobot(config, simulator, () => bus);
}

test("the emulator keeps its period, outlives a failing bus, and logs each change once", async () => {
  const lines = [];
  const log = (line) => lines.push(line);
  const bus = textBus();
  let nowUs = 0;
  const send = (frame) => {
    if (nowUs >= 100_000 && nowUs < 200_000) throw new Error("can0 is down");
    bus.send(frame);
  };
  const robot = await robotOn(lossy({ ...bus, send }, log));
  const stop = new AbortController();
  const script = {
    1000: () => bus.deliver(...["01", "14", "02", "03"].map((code) => `000#00000001000000${code}`)),
    2500000: () => bus.deliver("000#0000000A0000001E", "005#0010000000000000"),
    3000000: () => stop.abort(),
  };
  const clock = {
    nowUs: () => nowUs,
    sleepUntil: (timeUs) => (nowUs = timeUs),
    yieldThen(callback) {
      script[nowUs]?.();
      callback();
    },
  };
  await runStandalone(robot, { config, clock, log, signal: stop.signal });
  expect(lines).toEqual([
    "board 0 (can0): enabled, aligning",
    "dropping frames: can0 is down",
    "can0: sending again",
    "board 0 (can0): enabled, ready",
    "board 0 (can0): disabled by its watchdog, with error 2 (receive timeout)",
  ]);
  expect(bus.sent.filter((text) => text.startsWith("030"))).toHaveLength(3000 - 1 - 100);
});

test("the emulator objects to another board on its bus, but not to a host or a sensor", async () => {
  const bus = textBus();
  const objections = [];
  const robot = await robotOn(exclusive(bus, ({ message }) => objections.push(message)));
  bus.deliver("005#0000000000000000", "000#0000000100000002", "3DA#008000800080", "20D#0700");
  expect([objections, robot.boards[0].motorsEnabled]).toEqual([[], true]);
  bus.deliver("010#01", "030#0000000000000000");
  expect(objections).toEqual(Array(2).fill(expect.stringMatching(/^can0 has a motor board already/)));
});

test("fault commands reach the emulator, and repair ends them", async () => {
  const robot = await robotOn(textBus());
  const [[board], [motor]] = [robot.boards, robot.motors];
  const state = () => [board.error, motor.temperatureC, board.silent, motor.neverAligns, motor.hasIndex];
  for (const line of ["error 0 3", " heat  0 95\r", "silence 0", "no-align 0", "no-index 0"])
    runFaultCommand(robot, line);
  expect(state()).toEqual([3, 95, true, true, false]);
  for (const line of ["repair", "power-cycle 0"]) runFaultCommand(robot, line);
  expect(state()).toEqual([0, 95, false, false, true]);
});

test("hands keep a joint at a pose until its motor pushes", async () => {
  const robot = await robotOn(textBus());
  const angleAfter = (line) => {
    runFaultCommand(robot, line);
    robot.advance();
    return robot.truth.position[0];
  };
  expect([angleAfter("hold rest"), angleAfter("hold zero")]).toEqual([-2.5, 0]);
  robot.motors[0].currentA = 1;
  expect(angleAfter("state")).toBeGreaterThan(0);
});

test.each([
  ["hold up", "POSE must be zero or rest"],
  ["explode", "no such command"],
  ["error 0", 'write it as "error BOARD CODE"'],
  ["error 1 1", "BOARD must be a whole number from 0 to 0"],
  ["error 0 8", "CODE must be a whole number from 1 to 7"],
  ["heat 0 hot", "CELSIUS must be"],
  ["fail-sensor 0", "no such sensor"],
])("%s is refused", async (line, message) => {
  const robot = await robotOn(textBus());
  expect(refusalOf(() => runFaultCommand(robot, line))).toContain(message);
});
