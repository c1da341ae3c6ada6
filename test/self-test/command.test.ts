import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { renderFrame } from "../../src/camera/renderer.js";
import { DEFAULT_RIG } from "../../src/camera/rig.js";
import { Connection } from "../../src/client/connection.js";
import { CameraServiceService } from "../../src/gen/trifinger/v1/camera.js";
import { splitFrame } from "../../src/robot/image.js";
import { sweptPose } from "../../src/self-test/joints.js";
import { blurred, knocked } from "../support/camera-faults.js";
import { CUBE_SCENE } from "../support/scenes.js";
import { CLI, connect, INITIAL, ownServer, scratchFile, trifinger } from "../support/server.js";
import { ONE_JOINT_RIG } from "../support/user-files.js";

const CHECKS = ["end-stops", "friction", "cameras", "cube", "fingertips"];
const allBut = (...kept) => ["--skip", ...CHECKS.filter((check) => !kept.includes(check))];
const physics = (text) => ["--physics", scratchFile("physics.yml", `physics_format: 1\n${text}`)];

/** An emulated robot that has started well, and then got these faults. */
async function harmed(commands, ...serveArguments) {
  const path = scratchFile("faults", "");
  vi.stubEnv("FAULTS", path);
  const server = await ownServer(
    "--mode",
    "lockstep",
    "--driver",
    "./test/support/faulty-emulator.js",
    ...serveArguments,
  );
  writeFileSync(path, commands.join("\n"));
  return server;
}

async function selfTest({ address }, ...flags) {
  const { code, stdout, stderr } = await trifinger("self-test", "--address", address, ...flags);
  const problems = [...stdout.matchAll(/PROBLEM {2}(.*)/g)].map(([, text]) => text);
  return { code, stdout, stderr, problems };
}

const matching = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));

test.each(["pro", "edu"])(
  "a healthy %s with real friction and belts passes every check, and runs afterwards",
  async (model) => {
    const worn = physics(
      `robot_model: ${model}\njoint_friction_nm: [${Array(9).fill(0.026)}]\njoint_damping_nm_s: [${Array(9).fill(0.027)}]`,
    );
    const server = await harmed([], "--robot", model, ...worn);
    const { code, stdout } = await selfTest(server);
    expect(stdout.match(/^\S+$/gm)).toEqual(CHECKS);
    expect(stdout).not.toMatch(/warning|PROBLEM/);
    expect(code).toBe(0);
    const robot = await connect(server);
    const { position } = await robot.getObservation(await robot.appendDesiredAction({}));
    expect(position).toEqual(INITIAL.map((rad) => expect.closeTo(rad, 1)));
  },
);

test("a belt that has jumped and a pulley that slips are told apart, and nothing else moves", async () => {
  const server = await harmed(["jump 4 -120", "loose 8 380"]);
  const { code, stdout, problems } = await selfTest(server);
  expect(problems).toEqual(
    matching(/^finger120_middle meets its end stop 0\.12\d rad from/, /^finger240_lower slipped by 0\.02/),
  );
  expect(stdout).toMatch(/fingertips\n {2}warning {2}not tested/);
  expect([code, (await (await connect(server)).getState()).run]).toEqual([1, 0]);
});

test("a stiff joint and a numb fingertip are named", async () => {
  const server = await harmed(["numb 1"], ...physics("joint_friction_nm: [0, 0, 0.09, 0, 0, 0, 0, 0, 0]"));
  const { code, problems } = await selfTest(server, ...allBut("friction", "fingertips"));
  expect(problems).toEqual(
    matching(/^finger0_lower takes 0\.09\d N·m/, /^finger120 .* rises by 0\.00; check the sensor/),
  );
  expect(code).toBe(1);
  expect((await selfTest(server, ...allBut("fingertips"), "--no-tip-sensors")).code).toBe(0);
});

test("a table that is not where the angles say is found", async () => {
  const { problems } = await selfTest(await harmed(["jump 2 400"]), ...allBut("fingertips"));
  expect(problems).toEqual(matching(/^finger0 gets \d\d mm below the table.*home_offset_rad/));
});

test("published images show a dark camera, a blurred one and one that was knocked", async () => {
  const server = await ownServer("--driver", "fast");
  const { info } = await connect(server);
  const images = renderFrame(knocked(DEFAULT_RIG, 2, 0.015), CUBE_SCENE, [
    ...sweptPose(info, 0.5),
    0,
    0,
    0.0325,
    0,
    0,
    0,
    1,
  ]);
  const [first, second] = splitFrame(images);
  first.set(first.map((level) => 0.45 * level));
  second.set(blurred(second, 4));
  const connection = new Connection(server.address);
  onTestFinished(() => connection.close());
  let testing = true;
  const publishing = (async () => {
    for (; testing; await sleep(50))
      await connection.call(CameraServiceService.publishFrame, { objectPoses: [], images });
  })();
  const { code, problems } = await selfTest(server, ...allBut("cameras", "cube"));
  testing = false;
  await publishing;
  expect(problems).toEqual(
    matching(/^camera60 is too dark/, /^camera180 is blurred/, /^camera300 sees the cube 1\d\.\d mm from/),
  );
  expect(code).toBe(1);
});

test("it neither takes the robot from a controller nor clears an emergency stop", async () => {
  const server = await harmed([]);
  const robot = await connect(server);
  await robot.getObservation(await robot.appendDesiredAction({ position: INITIAL }));
  expect(await selfTest(server)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("is controlled by"),
  });
  await robot.emergencyStop("a hand");
  expect(await selfTest(server)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/a hand; reset it/),
  });
  expect((await robot.getState()).phase).toBe("fault");
});

test("Ctrl-C on the way to the end stops cuts the torque", async () => {
  const server = await ownServer(
    "--driver",
    "can-emulated",
    "--config",
    scratchFile("rig.yml", ONE_JOINT_RIG),
  );
  const robot = await connect(server);
  const child = spawn(process.execPath, [
    CLI,
    "self-test",
    "--address",
    server.address,
    ...allBut("end-stops"),
  ]);
  onTestFinished(() => child.kill());
  for await (const { message } of await robot.watchDiagnostics())
    if (message === "testing the end stops") break;
  child.kill("SIGINT");
  expect((await once(child, "exit"))[0]).toBe(130);
  expect((await robot.getState()).status.errorMessage).toMatch("the self-test was interrupted");
});

test("the end stops are tested even while the robot is on its way to a run that has ended", async () => {
  const config = scratchFile("rig.yml", ONE_JOINT_RIG);
  const robot = await connect(await ownServer("--driver", "can-emulated", "--config", config));
  const away = { position: [robot.info.initialPositionRad[0] - 0.5] };
  await robot.appendDesiredActions(Array(500).fill(away));
  await robot.endRun();
  await robot.appendDesiredAction(away);
  await robot.endRun({ dropQueued: true });
  expect((await robot.getState()).phase).toBe("resetting");
  expect((await robot.testEndStops()).shiftRad).toEqual([expect.closeTo(0, 1)]);
}, 60_000);
