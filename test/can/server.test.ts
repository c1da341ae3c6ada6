import { spawn } from "node:child_process";
import { once } from "node:events";
import { describe, expect, onTestFinished, test } from "vitest";
import { CLI, connect, INITIAL, ownServer, scratchFile, trifinger } from "../support/server.js";
import { ONE_JOINT_RIG } from "../support/user-files.js";

describe("a realtime server leaves the motors off after", () => {
  function serve(...nodeArguments) {
    const config = scratchFile("rig.yml", ONE_JOINT_RIG);
    const serveArguments = [
      "serve",
      "--port",
      "0",
      "--driver",
      "test/support/watched-emulator.js",
      "--config",
      config,
    ];
    const child = spawn(process.execPath, [...nodeArguments, CLI, ...serveArguments]);
    onTestFinished(() => child.kill("SIGKILL"));
    let output = "";
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
    const closed = once(child, "close");
    return {
      child,
      async saying(pattern) {
        await expect.poll(() => output, { timeout: 40_000, interval: 10 }).toMatch(pattern);
        return pattern.exec(output);
      },
      async expectMotorsOff(code, cause) {
        expect((await closed)[0]).toBe(code);
        expect(output).toMatch(/currents before closing: \[0\]\n.*boards enabled after closing: 0/s);
        expect(output).toMatch(cause);
      },
    };
  }

  test("SIGINT during homing", async () => {
    const { child, saying, expectMotorsOff } = serve();
    await saying(/pushing the joints/);
    child.kill("SIGINT");
    await expectMotorsOff(0, "start-up was interrupted");
  });

  test("a crash of its gRPC thread", async () => {
    const { child, saying, expectMotorsOff } = serve("--import", "./test/support/crash-worker.js");
    const robot = await connect({ address: (await saying(/listening on (\S+)/))[1] });
    const t = await robot.appendDesiredAction({ torque: [0.1] });
    expect((await robot.getRobotObservation(t + 2)).torque[0]).toBeGreaterThan(0.05);
    child.kill("SIGUSR2");
    await expectMotorsOff(1, "error: the gRPC thread crashed: Error: a bug in a service");
  });
});

test("the demo lifts the cube through the emulated boards, whose sensors reach the client", async () => {
  const config = scratchFile(
    "sensors.yml",
    `force_torque_sensors: [{ bus: can6, address: 13, full_scale: [100, 100, 1, 4, 4, 2] }]
motor_temperature_sensors: [{ joint: 1, bus: can0, address: 2, type: pt1000, warning_C: 50, limit_C: 80 }]`,
  );
  const { address } = await ownServer("--driver", "can-emulated", "--mode", "lockstep", "--config", config);
  const robot = await connect({ address });
  const steps = await robot.watchSteps({ every: 200 });
  expect(await trifinger("demo", "--address", address)).toMatchObject({ code: 0, stderr: "" });

  for await (const { t, observation } of steps) {
    if (t !== 3000) continue;
    expect(observation.forceTorque).toMatchObject([{ saturation: [0, 0, 2, 0, 0, 0] }]);
    expect(observation.motorTemperature[1]).toBeGreaterThan(25);
    break;
  }
  for await (const { code, level, bus, values } of await robot.watchDiagnostics()) {
    if (code !== "saturation") continue;
    expect({ level, bus, values }).toMatchObject({
      level: "warn",
      bus: "can6",
      values: { address: 13, channel: 2, low: 0 },
    });
    break;
  }
  const { stdout } = await trifinger("status", "--address", address);
  expect(stdout).toContain("board 5 (can5): system on, motor 1 ready, motor 2 ready");
  expect(stdout).toMatch(/joint 1 \(finger0_middle\): 2\d.\d °C/);
  expect(await robot.appendDesiredAction({ position: INITIAL })).toBe(0);
});

test("--driver can refuses to guess a calibration, and names a missing interface", async () => {
  expect((await trifinger("serve", "--driver", "can")).stderr).toMatch(
    /^error: a real robot needs its own calibration/,
  );
  const config = scratchFile("rig.yml", ONE_JOINT_RIG.replace("can0", "absent0"));
  const { code, stderr } = await trifinger("serve", "--driver", "can", "--config", config);
  expect([code, stderr]).toEqual([
    1,
    expect.stringMatching(/^error: (absent0: there is no such interface|CAN needs)/),
  ]);
});
