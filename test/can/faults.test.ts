import { describe, expect, test } from "vitest";
import { ErrorStatus } from "../../src/robot/status.js";
import { emulatedRig, frame, rigConfig } from "../support/emulated.js";

const SENSORS = {
  forceTorque: [{ bus: "can6", address: 13, fullScale: [100, 100, 200, 4, 4, 2] }],
  motorTemperature: [{ joint: 1, bus: "can0", address: 2, type: "pt1000", warningC: 50, limitC: 80 }],
};

/** One finger, on two boards, in a run and holding itself up. */
async function running(settings = {}) {
  const emulated = await emulatedRig(rigConfig(3, { sensors: SENSORS, ...settings }));
  await emulated.rig.ready();
  await emulated.rig.play(emulated.rig.away, 100);
  expect(emulated.currentsA().filter(Boolean)).toHaveLength(3);
  return emulated;
}

async function playFor(rig, steps) {
  for (let played = 0; played < steps; played += 500) await rig.play(rig.hold, 500);
}

/** Runs on until the robot stops, then checks the last step's status and every motor. */
async function expectStop({ rig, currentsA }, cause, action = rig.hold) {
  const failing = (async () => {
    for (let round = 0; round < 4; round++) await rig.play(action, 500);
  })();
  await expect(failing).rejects.toThrow(cause);
  const { steps, link } = rig.frontend;
  expect(steps.read(link.series.completed - 1).errorStatus).toBe(ErrorStatus.DRIVER_ERROR);
  expect(currentsA()).toEqual([0, 0, 0, 0]);
}

describe("in a run", () => {
  // With no hard limits, a limp joint cannot stop the robot before its board's status says why.
  const limits = { hardLowerRad: Array(3).fill(-Infinity), hardUpperRad: Array(3).fill(Infinity) };

  test.each([
    [1, "encoder", false],
    [2, "receive timeout", true],
    [3, "critical temperature", true],
    [4, "position converter", false],
    [5, "position rollover", false],
    [7, "other", true],
  ])("board error %i (%s)", async (code, name, recoverable) => {
    const emulated = await running({ limits });
    const { rig, emulator } = emulated;
    emulator.boards[1].raise(code);
    await expectStop(emulated, `board 1 (can1) reports error ${code} (${name})`);
    if (!recoverable)
      return expect(rig.reset()).rejects.toThrow(/its zero is lost; .*switch the board off and on/);
    await rig.reset();
    await playFor(rig, 1500);
  });

  test("a silent board stops the robot within the watchdog's time, and a reset waits for it to be back", async () => {
    const emulated = await running();
    const { rig, emulator } = emulated;
    emulator.boards[0].silent = true;
    await expectStop(emulated, "board 0 (can0) is silent");
    expect(rig.frontend.link.series.completed).toBeLessThanOrEqual(100 + 12);
    await expect(rig.reset()).rejects.toThrow("is silent");
    emulator.boards[0].silent = false;
    for (let ms = 0; ms < 100; ms++) emulator.advance();
    await rig.reset();
    await playFor(rig, 500);
  });

  test("a board that lost power is never trusted again", async () => {
    const emulated = await running();
    emulated.emulator.boards[0].powerOn();
    await expectStop(emulated, "board 0 (can0) is silent");
    await expect(emulated.rig.reset()).rejects.toThrow("restart the server to home again");

    // Not even if something else switches its measurements back on.
    emulated.driver.cables[0].host.send(frame("000#0000000100000014"));
    emulated.emulator.advance();
    await expect(emulated.rig.reset()).rejects.toThrow("board 0 (can0) has lost power");
  });

  test("an unplugged bus is left to its board's watchdog", async () => {
    const emulated = await running();
    emulated.driver.cables[1].plugged = false;
    await expectStop(emulated, /can1/);
    expect(emulated.emulator.boards[1].error).toBe(2);
    expect(emulated.reports.at(-1).message).toMatch("left to its watchdog: can1: the send queue is full");
  });

  test("a send queue that is full for less than the watchdog's time is ridden out", async () => {
    const { rig, driver, emulator, reports } = await running();
    for (let outage = 0; outage < 3; outage++) {
      driver.cables[1].congested = true;
      await rig.play(rig.hold, 9);
      driver.cables[1].congested = false;
      await rig.play(rig.hold, 1);
    }
    await playFor(rig, 1000);
    expect(emulator.boards[1].error).toBe(0);
    expect(reports.filter(({ level }) => level === "warn")).toEqual([]);
  });

  test("one that stays full stops the robot, and after a reset the watchdog is armed again", async () => {
    const emulated = await running();
    const { rig, driver, emulator } = emulated;
    driver.cables[1].congested = true;
    await expect(rig.play(rig.hold, 100)).rejects.toThrow(/can1: the send queue is full.*txqueuelen 1000/);
    expect(rig.frontend.link.series.completed).toBe(100 + 10);
    driver.cables[1].congested = false;
    await rig.reset();
    await rig.play(rig.away, 10);
    for (let ms = 0; ms < 11; ms++) emulator.advance();
    expect(emulator.boards.map(({ error }) => error)).toEqual([2, 2]);
  });

  test("a joint that pushes against something for a minute gets a warning, and one that holds does not", async () => {
    const { rig, reports } = await running({
      limits: { ...limits, softLowerRad: Array(3).fill(-Infinity) },
      sensors: {},
    });
    const stalls = () => reports.filter(({ code }) => code === "stall");
    const push = { position: [0, 0.9, -3] };
    for (let played = 0; played < 60_000; played += 500) await rig.play(push, 500);
    expect(stalls()).toEqual([]);
    for (let played = 0; played < 1500; played += 500) await rig.play(push, 500);
    expect(stalls()).toMatchObject([
      { level: "warn", message: expect.stringMatching(/^joint 2 \(lower\) .* 60 s.*nothing protects/) },
    ]);
  });

  test("short and unknown frames are ignored and counted", async () => {
    const { rig, driver, reports } = await running();
    for (const text of ["030#7F00", "010#", "060#0000000009", "7FF#00", "20000010#FF"])
      driver.cables[0].devices.send(frame(text));
    const [step] = await rig.play(rig.away, 10);
    expect(step.robot.position[1]).toBeCloseTo(1.1, 0);
    expect(reports.filter(({ code }) => code === "ignored_frames")).toMatchObject([
      { bus: "can0", values: { frames: 5 } },
    ]);
  });

  test("a hard limit, from which a reset brings the joint back", async () => {
    const emulated = await running({ limits: { hardUpperRad: [1.5, 1.67, -1] } });
    await expectStop(emulated, /joint 2 \(lower\) .* hard limits/, { position: [0, 0.9, -0.5] });
    await emulated.rig.reset();
    await playFor(emulated.rig, 500);
  });

  test("a motor heats up under load, warns, and then stops the robot", async () => {
    const emulated = await running();
    const { rig, emulator, reports } = emulated;
    const [first] = await rig.play(rig.hold, 1);
    await playFor(rig, 3000);
    const [later] = await rig.play(rig.hold, 1);
    expect(later.robot.motorTemperature[1]).toBeGreaterThan(first.robot.motorTemperature[1] + 0.1);
    expect([...later.robot.wrench]).toEqual([0, 0, 0, 0, 0, 0]);

    emulator.motors[1].temperatureC = 60;
    await playFor(rig, 500);
    expect(reports.filter(({ level }) => level === "warn")).toMatchObject([{ code: "motor_temperature" }]);
    emulator.motors[1].temperatureC = 85;
    await expectStop(emulated, /joint 1 \(middle\) is at 8\d.\d °C, above its limit of 80 °C/);
    await expect(rig.reset()).rejects.toThrow("let it cool");
  });

  test("a failed temperature sensor", async () => {
    const emulated = await running();
    emulated.emulator.thermometers[0].failed = true;
    await expectStop(emulated, "(can0, address 2) has failed");
  });

  test("a temperature sensor whose iCub master has stopped", async () => {
    const emulated = await running();
    emulated.emulator.thermometers[0].hasMaster = false;
    await expectStop(emulated, /is silent; .*only while an iCub master/);
  });

  test("a force-torque sensor is started again by a reset, and stopped at shutdown", async () => {
    const emulated = await running();
    const [sensor] = emulated.emulator.strainSensors;
    sensor.powerOn();
    await expectStop(emulated, "has given no reading");
    await emulated.rig.reset();
    await playFor(emulated.rig, 500);
    await emulated.close();
    expect(sensor.streaming).toBe(false);
  });

  test("a silent force-torque sensor", async () => {
    const emulated = await running();
    emulated.driver.cables[2].plugged = false;
    await expectStop(emulated, "force-torque sensor 0 (can6, address 13) has given no reading");
  });
});

describe("at start-up, every wait has a limit", () => {
  const spinFreely = ({ emulator }) => {
    let rev = 0;
    Object.defineProperty(emulator.motors[1], "shaftRev", { get: () => rev, set: () => (rev += 0.005) });
  };
  test.each([
    ["an absent board", {}, ({ cables }) => (cables[1].plugged = false), "board 1 (can1) does not answer"],
    [
      "a motor that never aligns",
      {},
      ({ emulator }) => (emulator.motors[2].neverAligns = true),
      "after 15 s, board 0 (can0) is not ready (system on, motor 1 ready, motor 2 not ready)",
    ],
    [
      "an encoder error from an earlier session, which needs no wait",
      {},
      ({ emulator }) => emulator.boards[1].raise(1),
      /start: board 1 \(can1\) reports error 1 \(encoder\), .*switch the board off and on/,
    ],
    ["no end stop", {}, spinFreely, "joint 1 (middle) found no end stop"],
    [
      "no index",
      { hardware: { homingMethod: "endstop_index" } },
      ({ emulator }) => (emulator.motors[2].hasIndex = false),
      "joint 2 (lower) found no encoder index in 1.5 motor revolutions",
    ],
    [
      "an initial position beyond the end stop",
      { initialPositionRad: [0, 0.9, -2.9] },
      () => {},
      /initial_position_rad\[2\] is -2.9, beyond the end stop of joint 2 \(lower\), which reads -2.71.*calibrate/,
    ],
    ["a blocked move", { initialPositionRad: [0, 0.9, 2.9] }, () => {}, "joint 2 (lower) is blocked"],
  ])("%s", async (_name, settings, harm, cause) => {
    const { rig, driver, emulator, currentsA, close } = await emulatedRig(rigConfig(3, settings), harm);
    await expect(rig.ready()).rejects.toThrow(cause);
    expect(currentsA()).toEqual([0, 0, 0, 0]);
    await close();
    // A board that cannot be reached stays as it boots.
    expect(emulator.boards.map((board) => board.systemEnabled)).toEqual(
      driver.cables.map(({ plugged }) => !plugged),
    );
  });
});

test("no frame is sent while another program drives a board", async () => {
  const heard = [];
  const { rig, close } = await emulatedRig(rigConfig(3), ({ cables, emulator }) => {
    for (const cable of cables) cable.devices.listen((sent) => heard.push(sent));
    emulator.advance = () => cables[1].devices.send(frame("005#0010000000000000"));
  });
  await expect(rig.ready()).rejects.toThrow("another program is driving board 1 (can1)");
  await close();
  expect(heard).toEqual([]);
});

test("after max_actions the finger stays up, and is parked at shutdown", async () => {
  const { rig, emulator, currentsA, close } = await running({
    run: { ...rigConfig(3).run, maxActions: 200 },
  });
  await expect(rig.play(rig.hold, 200)).rejects.toThrow("max_actions");
  await close();
  expect([...emulator.truth.position]).toEqual([1.57, 1.8, -2.5].map((rad) => expect.closeTo(rad, 0)));
  expect(currentsA()).toEqual([0, 0, 0, 0]);
});

test("shutdown does not try to park on boards that a fault has paused", async () => {
  const emulated = await running();
  emulated.emulator.boards[0].silent = true;
  await expectStop(emulated, "is silent");
  expect(emulated.driver.stop(emulated.emulator.truth).next().done).toBe(true);
});

test("shutdown stops at the first move that fails", async () => {
  const shutdownTrajectory = [
    { targetPositionRad: [0, 0.9, 2.9], moveSteps: 500 },
    { targetPositionRad: [1, 0.9, -1], moveSteps: 500 },
  ];
  const { rig, emulator, currentsA, close } = await running({ hardware: { shutdownTrajectory } });
  await close();
  expect(rig.diagnostics.at(-1).message).toMatch("joint 2 (lower) is blocked");
  expect(emulator.truth.position[0]).toBeLessThan(0.2);
  expect(currentsA()).toEqual([0, 0, 0, 0]);
});
