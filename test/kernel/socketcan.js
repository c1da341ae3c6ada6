// The built commands over the kernel's SocketCAN. Run by .ci/kernel-can; the first test makes the interfaces.
import assert from "node:assert/strict";
import { test } from "node:test";
import { ServerUnavailableError, TriFingerPlatformFrontend } from "../../dist/src/client/index.js";
import { finished, launch, robotFile, scratchFile, shell, trifinger } from "./support.js";

const BUSES = ["vcan0", "vcan1", "vcan2", "vcan3", "vcan4", "vcan5"];
const START_UP = [
  "005#0000000000000000",
  "000#000000000000001E",
  "000#0000000100000001",
  "000#0000000100000014",
  "000#0000000100000002",
  "000#0000000100000003",
];
const SHUTDOWN = ["005#0000000000000000", "000#000000000000001E", "000#0000000000000001"];

const ROBOT = robotFile(9);
const JOINT = robotFile(1, {
  // Holding 0.06 rad beyond the end stop takes a steady 1 A, which the watchdog needs, with no client.
  initial_position_rad: [2.196],
  motor_temperature_sensors: [
    { joint: 0, bus: "vcan0", address: 2, type: "pt100", warning_C: 60, limit_C: 80 },
  ],
});

async function emulate(t, config) {
  const emulator = trifinger(t, "can", "emulate", "--config", config, "--object", "none");
  await emulator.expect(/emulating on vcan0/);
  emulator.ask = (command, answer) => {
    emulator.child.stdin.write(`${command}\n`);
    return emulator.expect(answer);
  };
  emulator.state = async () => {
    const [, ...lists] = await emulator.ask("state", /angles (.*) rad, currents (.*) A/);
    const [anglesRad, currentsA] = lists.map((list) => list.split(" ").map(Number));
    return { anglesRad, currentsA };
  };
  return emulator;
}

const serve = (t, config) => trifinger(t, "serve", "--driver", "can", "--config", config, "--port", "0");

const addressOf = async (server) => (await server.expect(/listening on (\S+)\n/))[1];

/** The server drops a client that takes 0.6 s over a ping, as one here can on a busy host. Then it starts again. */
async function withClient(address, use, attempts = 5) {
  let robot;
  try {
    robot = await TriFingerPlatformFrontend.connect(address);
    return await use(robot);
  } catch (error) {
    if (!(error instanceof ServerUnavailableError) || attempts === 1) throw error;
  } finally {
    await robot?.close();
  }
  return withClient(address, use, attempts - 1);
}

/** Records the targets and commands on the buses. */
const dumpHostFrames = (t, buses) =>
  launch(t, "candump", "-L", ...buses.map((bus) => `${bus},000:7FF,005:7FF`));
const framesOn = (bus, { output }) =>
  [...output.matchAll(new RegExp(`${bus} (\\S+)`, "g"))].map(([, frame]) => frame);

function assertNear(actual, expected, tolerance) {
  const near = expected.every((value, j) => Math.abs(actual[j] - value) < tolerance);
  assert.ok(near, `${actual} is not within ${tolerance} of ${expected}`);
}

test("a missing or down interface is named, with commands that fix it", async (t) => {
  const missing = await finished(serve(t, ROBOT));
  assert.equal(missing.code, 1);
  assert.match(missing.output, /^error: vcan0: there is no such interface/);

  const { output } = await finished(trifinger(t, "can", "emulate", "--config", ROBOT));
  const commands = output.match(/ip link add .*/g);
  assert.equal(commands.length, 6);
  commands.forEach(shell);

  shell("ip link set vcan3 down");
  const down = await finished(serve(t, ROBOT));
  assert.equal(down.code, 1);
  shell(/^error: vcan3: the interface is down; run "(.*)"/.exec(down.output)[1]);
});

test("six boards start, home, follow a client and shut down", async (t) => {
  const dump = dumpHostFrames(t, BUSES);
  const emulator = await emulate(t, ROBOT);
  const server = serve(t, ROBOT);
  await withClient(await addressOf(server), async (robot) => {
    const position = robot.info.initialPositionRad.map((q) => q - 0.25 * Math.sign(q));
    const steps = await robot.appendDesiredActions(Array(300).fill({ position }));
    const measured = await robot.getRobotObservation(steps.at(-1));
    // Gravity pulls the fingers off their targets by up to 0.1 rad at these gains.
    assertNear(measured.position, position, 0.12);
    assertNear((await emulator.state()).anglesRad, measured.position, 0.01);
  });

  assert.equal(await server.stop("SIGINT"), 0, server.output);
  assert.match(server.output, /parking/);
  assert.doesNotMatch(server.output, /"level":"error"/);
  await emulator.expect(/board 5 \(vcan5\): disabled\n/);
  assertNear((await emulator.state()).currentsA, Array(9).fill(0), 1e-9);
  assert.equal(await emulator.stop("SIGINT"), 0);
  await dump.stop("SIGINT");
  for (const bus of BUSES) {
    assert.deepEqual(framesOn(bus, dump).slice(0, START_UP.length), START_UP);
    assert.deepEqual(framesOn(bus, dump).slice(-SHUTDOWN.length), SHUTDOWN);
  }

  const decoded = await finished(
    trifinger(t, "can", "decode", scratchFile("log", dump.output), "--config", ROBOT),
  );
  assert.equal(decoded.code, 0);
  assert.equal(decoded.output.split("\n").length, dump.output.split("\n").length);
  assert.match(decoded.output, /vcan1 .* target: motor 1 1\.6667 A \(finger0_upper 0\.3000 N·m\)/);
  assert.match(decoded.output, /vcan5 .* command: system off\n$/);
});

test("one board", async (t) => {
  const emulator = await emulate(t, JOINT);

  await t.test("the doctor finds it as it boots, and only switches its streams on and off", async (t) => {
    const dump = dumpHostFrames(t, ["vcan0"]);
    const { output } = await finished(trifinger(t, "can", "doctor", "--config", JOINT, "--seconds", "14"));
    assert.match(output, /ok +up; a vcan interface/);
    assert.match(output, /ok +board 0: system on, motor 1 off, motor 2 off/);
    assert.match(output, /ok +temperature of joint 0: 25\.0 °C/);
    // This emulator's period is 2.97 ms at best.
    assert.match(output, /PROBLEM +rates: current [1-9]\d* Hz.*\n(.*\n)*1 problem\n/);
    await dump.stop("SIGINT");
    const switches = (value) => ["C", "D", "E", "F"].map((code) => `000#0000000${value}0000000${code}`);
    assert.deepEqual(framesOn("vcan0", dump), [...switches(1), ...switches(0)]);
  });

  await t.test("Ctrl-C during calibration switches it off", async (t) => {
    const calibration = trifinger(t, "can", "calibrate", "--config", JOINT, "--yes");
    await emulator.expect(/enabled, aligning/);
    assert.equal(await calibration.stop("SIGINT"), 1);
    await emulator.expect(/: disabled\n/);
  });

  const server = serve(t, JOINT);
  const address = await addressOf(server);

  async function untilCurrentFlows() {
    for (let tries = 0; Math.abs((await emulator.state()).currentsA[0] - 1) > 0.02; tries++) {
      assert.ok(tries < 200, "the current does not reach 1 A");
    }
  }

  await t.test("a second program is refused before it sends a frame, and told who has the bus", async (t) => {
    await untilCurrentFlows();
    const commands = launch(t, "candump", "-L", "vcan0,000:7FF");
    const holder = `vcan0 is in use by trifinger serve (process ${server.child.pid}); stop that first`;
    for (const start of [
      () => serve(t, JOINT),
      () => trifinger(t, "can", "calibrate", "--config", JOINT, "--yes"),
    ])
      assert.deepEqual(await finished(start()), { code: 1, output: `error: ${holder}\n` });
    const doctor = await finished(trifinger(t, "can", "doctor", "--config", JOINT));
    assert.ok(doctor.output.includes(`PROBLEM  ${holder}`), doctor.output);
    await commands.stop("SIGINT");
    assert.equal(commands.output, "");
    await untilCurrentFlows();
  });

  for (const [outage, end] of [
    ["ip link set vcan0 down", "ip link set vcan0 up"],
    ["ip link delete vcan0", "ip link add vcan0 up type vcan"],
  ]) {
    await t.test(`"${outage}" is a fault, which a reset clears afterwards`, async () => {
      await untilCurrentFlows();
      shell(outage);
      await server.expect(/"level":"error".*vcan0: (the interface is down|there is no such interface)/);
      await emulator.expect(/disabled by its watchdog/);
      shell(end);
      await emulator.expect(/vcan0: sending again/);
      await withClient(address, async (robot) => {
        const reportsTimeout = ({ devices }) => devices.some(({ message }) => message.includes("error 2"));
        for (let tries = 0; !reportsTimeout(await robot.getState()); tries++) {
          assert.ok(tries < 200, "the server does not hear the board again");
          await emulator.state();
        }
        assert.equal((await robot.getState()).phase, "fault");
        await robot.reset();
        assert.equal((await robot.getState()).phase, "idle");
      });
    });
  }

  await t.test("its watchdog cuts the current when the server is killed", async () => {
    await untilCurrentFlows();
    await server.stop("SIGKILL");
    await emulator.expect(/disabled by its watchdog/);
    assert.deepEqual((await emulator.state()).currentsA, [0]);
  });

  await t.test("the killed server has left no lock", async (t) => {
    const next = serve(t, JOINT);
    await next.expect(/aligning the motors/);
    assert.equal(await next.stop("SIGINT"), 0, next.output);
  });
});

test("a STRAIN board is started and stopped, by the doctor and by calibration", async (t) => {
  const config = robotFile(1, {
    homing_method: "current_position",
    force_torque_sensors: [{ bus: "vcan1", address: 13, full_scale: [100, 100, 200, 4, 4, 2] }],
  });
  const commands = launch(t, "candump", "-L", "vcan1,200:700");
  await emulate(t, config);
  const doctor = await finished(trifinger(t, "can", "doctor", "--config", config));
  assert.match(doctor.output, /ok +force-torque sensor 0: 0\.00 /);

  // The driver does not go past alignment until every sensor gives readings.
  const calibration = trifinger(t, "can", "calibrate", "--config", config, "--yes");
  assert.equal(await calibration.exited, 0, calibration.output);
  await commands.stop("SIGINT");
  const session = ["20D#0801", "20D#0700", "20D#0701"];
  assert.deepEqual(framesOn("vcan1", commands), [...session, ...session]);
});

test("the emulator stops when it hears a board on its bus", async (t) => {
  const emulator = await emulate(t, JOINT);
  shell("cansend vcan0 010#01");
  assert.equal(await emulator.exited, 1, emulator.output);
  assert.match(emulator.output, /error: vcan0 has a motor board already/);
});
