import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, statSync } from "node:fs";
import { expect, test, vi } from "vitest";
import { CameraServiceService } from "../../src/gen/trifinger/v1/camera.js";
import { opened, recordingServer, replayed, sway, toArray } from "../support/recordings.js";
import { connect, scratchFile, trifinger } from "../support/server.js";

const until = (check) => vi.waitFor(check, { timeout: 30_000, interval: 20 });
const timeIndices = async (recording, run) => (await toArray(recording.steps(run))).map(({ t }) => t);

/** To the server, a limit on the size of its files is a full disk. */
const limitFiles = ({ pid }, bytes) => execFileSync("prlimit", [`--pid=${pid}`, `--fsize=${bytes}:`]);
const onLinux = test.runIf(process.platform === "linux");

test("a file is never overwritten, and is refused before the driver gets a torque", async () => {
  const path = scratchFile("old.mcap", "mine");
  const driver = scratchFile(
    "driver.mjs",
    `export default () => ({ traits: { name: "loud", hardware: true }, *start() { console.log("started"); },
       reset() {}, observe() {}, apply() { console.log("applied"); }, close() {} });`,
  );
  expect(await trifinger("serve", "--port", "0", "--driver", driver, "--record", path)).toEqual({
    code: 1,
    stdout: "",
    stderr: `error: ${path} already exists, and is never overwritten; choose another name\n`,
  });
  expect(readFileSync(path, "utf8")).toBe("mine");
});

onLinux("a full disk holds a lockstep robot, which can still be stopped, and no step is lost", async () => {
  const server = await recordingServer("--mode", "lockstep");
  const [robot, other] = [await connect(server), await connect(server)];
  limitFiles(server, 50_000);
  const appended = robot.appendDesiredActions(sway(3000));
  await until(() => expect(server.log).toContain("cannot be written (EFBIG"));
  await until(async () => expect((await other.getState()).t).toBeGreaterThan(450));

  // Meanwhile: a server that cannot have its port leaves no file in the way of the next try.
  const unused = scratchFile("unused.mcap");
  const port = server.address.split(":")[1];
  const refused = await trifinger(
    "serve",
    "--mode",
    "lockstep",
    "--driver",
    "examples/plugin.js",
    "--port",
    port,
    "--record",
    unused,
  );
  expect([refused.stderr, existsSync(unused)]).toEqual([expect.stringContaining("the port is taken"), false]);

  expect((await other.getState()).t).toBeLessThan(1000);
  await Promise.allSettled([appended, other.emergencyStop()]);
  const stoppedAt = (await other.getState()).t;
  await other.reset();
  const next = other.appendDesiredActions(sway(1500));
  limitFiles(server, "unlimited");
  await next;
  await other.endRun();
  await server.stop();

  const recording = await opened(server.path);
  expect([await server.exited, recording.problem, recording.gaps]).toEqual([0, undefined, []]);
  expect(await timeIndices(recording, 1)).toEqual([...Array(stoppedAt + 1).keys()]);
  expect(await timeIndices(recording, 2)).toEqual([...Array(1500).keys()]);
  expect(server.log).toContain("recording_resumed");
});

onLinux(
  "a disk that stays full disturbs neither a realtime robot nor its shutdown, but is told of",
  async () => {
    const server = await recordingServer("--dashboard-port", "0");
    const metrics = async () => (await fetch(`${server.dashboardUrl}/metrics`)).text();
    expect(await metrics()).toContain("trifinger_recording_error 0");
    const robot = await connect(server);
    limitFiles(server, 50_000);
    await robot.appendDesiredAction(sway(1)[0]);
    await until(() => expect(server.log).toContain("recording_error"));
    const { status } = await robot.getStep((await robot.getCurrentTimeindex()) + 300);
    expect(status.errorMessage).toBe("");
    expect(await metrics()).toContain("trifinger_recording_error 1");
    const { stdout } = await trifinger("status", "--address", server.address);
    expect(stdout).toMatch(/^recording +FAILING: .* cannot be written/m);
    await server.stop();
    expect([await server.exited, server.log]).toEqual([
      1,
      expect.stringMatching(/^error: .* is left truncated/m),
    ]);
    expect(statSync(server.path).size).toBe(50_000);
    expect((await opened(server.path)).problem.message).toContain("is truncated");
  },
);

onLinux("a recording that has lost steps is whole, but its server exits with 1", async () => {
  // With an image at every step, the backlog is full after 80 steps instead of 16,000.
  const server = await recordingServer("--driver", "examples/plugin.js", "--record-images");
  const robot = await connect(server);
  const images = Buffer.alloc(3 * 270 * 270);
  limitFiles(server, 50_000);
  await robot.appendDesiredAction({});
  const recording = async () => (await robot.getState()).recording;
  while ((await recording()).lostSteps === 0)
    await robot.connection.call(CameraServiceService.publishFrame, { objectPoses: [], images });
  await robot.endRun();
  limitFiles(server, "unlimited");
  await until(async () => expect((await recording()).error).toBe(""));
  await server.stop();
  expect([await server.exited, server.log]).toEqual([1, expect.stringMatching(/^error: .* lacks \d/m)]);
  const { problem, gaps } = await opened(server.path);
  expect([problem, gaps.length > 0]).toEqual([undefined, true]);
});

test.each(["realtime", "lockstep"])("SIGKILL in %s mode costs less than the last second", async (mode) => {
  const server = await recordingServer("--mode", mode);
  const [robot, reader] = [await connect(server), await connect(server)];
  const driving = Promise.allSettled([robot.appendDesiredActions(sway(10_000))]);
  let t = -1;
  while (t < 1300) ({ t } = await reader.getState());
  process.kill(server.pid, "SIGKILL");
  await Promise.all([server.exited, driving]);

  const recording = await opened(server.path);
  const kept = await timeIndices(recording, 1);
  expect(recording.problem.message).toContain("is truncated");
  expect(recording.runs[0].end).toBeUndefined();
  expect(kept).toEqual([...kept.keys()]);
  expect(kept.length).toBeGreaterThan(t - 1000);
});

test("a realtime recording has each frame's images, and the dice", async () => {
  const server = await recordingServer("--record-images", "--object", "dice");
  const robot = await connect(server);
  await robot.appendDesiredActions(sway(300));
  const { cameras } = await robot.getCameraObservation(250);
  const image = await cameras[0].getImage();
  await server.stop();

  const recording = await opened(server.path);
  const frame = await recording.imagesAt(1, 250);
  expect(frame.t).toBe(190);
  expect(Buffer.from(image).equals(frame.images.subarray(0, image.length))).toBe(true);
  expect((await recording.readSteps(1, 250, 251))[0].objectPoses).toHaveLength(25 * 7);
  expect((await replayed(server.path)).objectMaxM).toBe(0);
});
