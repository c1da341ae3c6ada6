import { expect, test } from "vitest";
import { CommandFrontend, Duration } from "../../src/client/index.js";
import { nine, rollOut, single } from "../support/envs.js";
import { FIXTURE, opened, recordingServer, replayed, sway } from "../support/recordings.js";
import { connect, scratchFile, trifinger } from "../support/server.js";

const NONE = { positionRmsRad: 0, positionMaxRad: 0, velocityRmsRadS: 0, velocityMaxRadS: 0 };

test("realtime runs of actions, commands and a randomized environment replay exactly", async () => {
  const server = await recordingServer();
  const robot = await connect(server);
  await robot.waitUntilTimeindex((await robot.appendDesiredActions(sway(100))).at(-1) + 30);
  await robot.emergencyStop();
  await robot.reset();

  const commands = await connect(server, CommandFrontend);
  commands.addCommand(1, 1.2, new Duration(0.1));
  await commands.pulseAndWait();
  await commands.close();

  const env = await single("CubePush", { address: server.address, randomization: true });
  await env.reset({ seed: 4 });
  await rollOut(env, 5);
  await server.stop();

  const recording = await opened(server.path);
  expect(recording.problem).toBeUndefined();
  expect(recording.runs).toMatchObject([{ end: { failed: true } }, { commands: true }, { commands: false }]);
  expect(JSON.parse(recording.runs[2].worldStartJson)).toHaveProperty("physics.friction");
  expect((await recording.readSteps(1, 129, 130))[0].status.actionRepetitions).toBe(30);
  expect(await replayed(server.path)).toMatchObject({
    steps: recording.runs.reduce((sum, run) => sum + run.length, 0),
    joints: nine(NONE),
    objectMaxM: 0,
  });
});

test("a run that passes a hard limit replays exactly, with its own configuration and plug-in", async () => {
  const config = scratchFile(
    "robot.yml",
    "timing: { period_us: 2000, rx_budget_us: 800, do_budget_us: 600, tx_budget_us: 600 }",
  );
  const plugin = scratchFile(
    "drifting.mjs",
    `export default ({ periodS }) => {
       let q = 0;
       return { reset: () => { q = 0; }, step: () => { q += 2 * periodS; }, observe: (out) => out.position.fill(q) };
     };`,
  );
  const server = await recordingServer("--mode", "lockstep", "--config", config, "--driver", plugin);
  const robot = await connect(server);
  await robot.appendDesiredActions(sway(10));
  await robot.endRun();
  await expect(robot.appendDesiredActions(sway(600)).then(() => robot.getStep(599))).rejects.toThrow(
    "hard limits",
  );
  await server.stop();

  const { joints, runs } = await replayed(server.path, "--driver", plugin);
  expect(joints).toMatchObject(nine(NONE));
  expect(runs).toEqual([
    { run: 1, steps: 10, positionMaxRad: 0 },
    { run: 2, steps: (await opened(server.path)).runs[1].length, positionMaxRad: 0 },
  ]);
});

test("the emulated boards depart a little, and their sensors are exported", async () => {
  const config = scratchFile(
    "sensors.yml",
    `force_torque_sensors: [{ bus: can6, address: 13, full_scale: [100, 100, 1, 4, 4, 2] }]
motor_temperature_sensors: [{ joint: 1, bus: can0, address: 2, type: pt1000, warning_C: 50, limit_C: 80 }]`,
  );
  const server = await recordingServer("--mode", "lockstep", "--driver", "can-emulated", "--config", config);
  const robot = await connect(server);
  await robot.appendDesiredActions(sway(600));
  const { observation } = await robot.getStep(599);
  await server.stop();

  const [{ joints, steps }, csv] = await Promise.all([
    replayed(server.path),
    trifinger("log", "export", server.path),
  ]);
  expect(steps).toBe(600);
  for (const { positionMaxRad, positionRmsRad } of joints) {
    expect(positionRmsRad).toBeGreaterThan(0);
    expect(positionMaxRad).toBeGreaterThan(positionRmsRad);
    expect(positionMaxRad).toBeLessThan(0.01);
  }
  const rows = csv.stdout
    .trim()
    .split("\n")
    .map((row) => row.split(","));
  const last = (name) => Number(rows[600][rows[0].indexOf(name)]);
  expect(last("motor_temperature_finger0_middle")).toBe(observation.motorTemperature[1]);
  expect(last("wrench0_fz")).toBe(observation.forceTorque[0].wrench[2]);
});

test("replay never opens a real robot", async () => {
  const { code, stderr } = await trifinger("log", "replay", FIXTURE, "--driver", "can");
  expect([code, stderr]).toEqual([
    1,
    "error: --driver can is not a simulator; use sim, fast or the path of a module\n",
  ]);
});
