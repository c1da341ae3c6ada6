import { expect, onTestFinished, test } from "vitest";
// From the build, because its thread loads that too.
import { TrackerThread } from "../../dist/src/server/tracking/tracker-thread.js";
import { renderFrame } from "../../src/camera/renderer.js";
import { DEFAULT_RIG } from "../../src/camera/rig.js";
import { Connection } from "../../src/client/connection.js";
import { TriFingerPlatformWithObjectFrontend } from "../../src/client/index.js";
import { CameraServiceService } from "../../src/gen/trifinger/v1/camera.js";
import { FRAME_PIXELS } from "../../src/robot/image.js";
import { fromRotationVector } from "../../src/robot/rotation.js";
import { CUBE_COLORS } from "../../src/tracking/cube-colors.js";
import { nine, single } from "../support/envs.js";
import { expectFound, poseOf } from "../support/photographs.js";
import { CUBE_SCENE } from "../support/scenes.js";
import { connect, INITIAL, ownServer, scratchFile, trifinger } from "../support/server.js";
import { stillHardware } from "../support/still-hardware.js";

const PATIENCE = { timeout: 20_000 };
const snapshotAt = (x) => [...INITIAL, x, 0.05, 0.0325, ...fromRotationVector(0, 0, 0.3)];
const CENTERED = { position: [0, 0, 0.0325], orientation: [0, 0, 0, 1] };

function seenIn({ observation: { camera_observation: seen } }) {
  const [position, orientation] = [[...seen.object_position], [...seen.object_orientation]];
  return { position, orientation, confidence: seen.confidence[0] };
}

test.each(["realtime", "lockstep"])(
  "in %s mode a simulator's environment gets the tracked pose, from the reset on",
  async (mode) => {
    const { address } = await ownServer("--mode", mode, "--track", "cube");
    const env = await single("CubePush", { address });
    for (const x of [0.1, -0.1]) {
      const objectPose = poseOf(snapshotAt(x));
      const first = seenIn(await env.reset({ objectPose }));
      expectFound(first, objectPose);
      expect(first.confidence).toBeLessThan(1);
      expect(first.position[0]).not.toBe(Math.fround(x));
    }
    let last;
    for (let step = 0; step < 20; step++) last = await env.step(nine(0));
    expect([last.terminated, seenIn(last).confidence < 1]).toEqual([false, true]);
    if (mode === "lockstep") expect(last.observation.camera_observation.delay[0]).toBeLessThan(0.19);
  },
);

test("in lockstep mode every frame of emulated hardware is tracked, and its recording can be tracked again", async () => {
  const file = scratchFile("run.mcap");
  const flags = ["--driver", "can-emulated", "--track", "cube", "--record", file, "--record-images"];
  const server = await ownServer("--mode", "lockstep", ...flags);
  const robot = await connect(server, TriFingerPlatformWithObjectFrontend);
  await robot.appendDesiredActions(Array(400).fill({ position: INITIAL }));
  const frames = await Promise.all([390, 0, 189, 190, 290].map((t) => robot.getCameraObservation(t)));
  expect(frames.map(({ cameras }) => cameras[0].timestamp)).toEqual([0.3, 0, 0, 0.1, 0.2]);
  for (const { objectPose, filteredObjectPose } of frames) {
    expect(objectPose.confidence).toSatisfy((confidence) => confidence > 0.75 && confidence < 1);
    expect(filteredObjectPose).toEqual(objectPose);
  }
  await server.stop();

  const { stdout, stderr } = await trifinger("log", "track", file);
  const lines = stdout.trim().split("\n").map(JSON.parse);
  expect([lines.map(({ t }) => t), stderr]).toEqual([[0, 190, 290, 390], ""]);
  expectFound(lines[3], frames[0].objectPose, 0.0005, 0.01);
  const adapted = await trifinger("adapt-colors", "-o", scratchFile("colors.yml"), file);
  expect(adapted.stdout).toMatch("found in 4 of 4 frames");
});

test("on hardware, frames without a pose get the tracker's, and one with a pose keeps it", async () => {
  const server = await ownServer("--driver", stillHardware(), "--track", "cube");
  const robot = await connect(server, TriFingerPlatformWithObjectFrontend);
  const connection = new Connection(server.address);
  onTestFinished(() => connection.close());
  const publish = (frame) =>
    connection.call(CameraServiceService.publishFrame, { objectPoses: [], ...frame });
  const newest = async () => robot.getCameraObservation(await robot.appendDesiredAction({}));
  const seenAfter = async (frame, arrived) => {
    let seen;
    const check = async () => {
      await publish(frame);
      seen = await newest();
      return arrived(seen.objectPose);
    };
    await expect.poll(check, PATIENCE).toBe(true);
    return seen;
  };
  await expect(newest()).rejects.toThrow("start a publisher");

  const images = renderFrame(DEFAULT_RIG, CUBE_SCENE, snapshotAt(0.08));
  const found = await seenAfter({ images }, ({ confidence }) => confidence > 0);
  expectFound(found.objectPose, poseOf(snapshotAt(0.08)));
  await expect(publish({ images, timestampMs: 1 })).rejects.toThrow("publish in order");

  const dark = await seenAfter(
    { images: new Uint8Array(FRAME_PIXELS) },
    ({ confidence }) => confidence === 0,
  );
  expect(dark.filteredObjectPose.confidence).toSatisfy((faded) => faded > 0 && faded <= 0.9);
  await expect.poll(() => server.log, PATIENCE).toMatch("the picture of camera60 is blank");

  const objectPose = { ...CENTERED, confidence: 0.5 };
  const own = await seenAfter({ images, objectPose }, ({ confidence }) => confidence > 0);
  expect(own.objectPose).toEqual(objectPose);
});

test("an environment shows the filtered pose in place of a doubtful one", async () => {
  const { address } = await ownServer("--mode", "lockstep", "--track", "cube", "--driver", "can-emulated");
  const connection = new Connection(address);
  onTestFinished(() => connection.close());
  const env = await single("CubePush", { address, stepSize: 5 });
  await env.reset();
  const at = (x, confidence) => ({ ...CENTERED, position: [x, 0, 0.0325], confidence });
  for (const [confidence, shown] of [
    [0.5, [0.0625, 0.625]],
    [0.875, [0.125, 0.875]],
  ]) {
    const frame = { objectPose: at(0.125, confidence), filteredObjectPose: at(0.0625, 0.625) };
    await connection.call(CameraServiceService.publishFrame, {
      objectPoses: [],
      ...frame,
      images: new Uint8Array(0),
    });
    const seen = seenIn(await env.step(nine(0)));
    expect([seen.position[0], seen.confidence]).toEqual(shown);
  }
});

const GOAL = { goal: CENTERED.position };
const BLACK = { images: new Uint8Array(FRAME_PIXELS) };
const PICTURE = { images: renderFrame(DEFAULT_RIG, CUBE_SCENE, [...INITIAL, 0, 0, 0.0325, 0, 0, 0, 1]) };
const POSE = { ...BLACK, objectPose: { ...CENTERED, confidence: 0.1 } };

test.each([
  ["the lights go out", ["--track", "cube"], PICTURE, BLACK, "camera60 is blank", 11],
  ["the cameras freeze", ["--track", "cube"], PICTURE, PICTURE, "camera60 is frozen", 20],
  ["a user's tracker sends only images", [], POSE, BLACK, "check that your tracker runs", 11],
])(
  "when %s, a cube at its goal succeeds for a second more",
  async (_name, flags, good, bad, cause, steps) => {
    // A lockstep server without a tracker gives environments private worlds, which see no published frame.
    const lockstep = flags.length > 0;
    const server = await ownServer("--driver", "fast", ...flags, ...(lockstep ? ["--mode", "lockstep"] : []));
    const connection = new Connection(server.address);
    onTestFinished(() => connection.close());
    const publish = (frame) =>
      connection.call(CameraServiceService.publishFrame, { objectPoses: [], ...frame });
    const env = await single("CubePush", { address: server.address, stepSize: 100, actionType: "position" });
    await publish(BLACK);
    await expect(env.reset(GOAL)).rejects.toThrow("the cube has not been seen yet");

    await publish(good);
    const first = await env.reset(GOAL);
    const transitions = [];
    while (!transitions.at(-1)?.terminated && transitions.length < 40) {
      await publish(bad);
      transitions.push(await env.step(INITIAL));
    }
    expect(transitions[0].info.isSuccess).toBe(true);
    expect(transitions.at(-1).info).toMatchObject({
      isSuccess: false,
      error: expect.stringContaining(cause),
    });
    if (lockstep) expect(Math.abs(transitions.length - steps)).toBeLessThanOrEqual(1);
    await publish(bad);
    await expect(env.reset(GOAL)).rejects.toMatchObject({
      name: "CameraError",
      message: expect.stringContaining("the cube is lost"),
    });

    await publish(lockstep ? { images: renderFrame(DEFAULT_RIG, CUBE_SCENE, snapshotAt(0.08)) } : good);
    expect((await env.reset(GOAL)).info.timeIndex).toBe(first.info.timeIndex);
  },
);

test("a busy tracker skips to the newest frame and says so, and a crashed one is replaced", async () => {
  const reports = [];
  const setup = { rig: DEFAULT_RIG, scene: CUBE_SCENE, colors: CUBE_COLORS.v2 };
  const thread = await TrackerThread.start(setup, ({ code }) => reports.push(code));
  onTestFinished(() => thread.close());
  const delivered = [];
  const submit = (cm) =>
    thread.submit({ source: snapshotAt(cm / 100) }, ({ pose }) =>
      delivered.push(Math.round(100 * pose.position[0])),
    );
  [1, 2, 3, 4].forEach(submit);
  await expect.poll(() => delivered, PATIENCE).toEqual([1, 4]);
  expect(reports).toEqual(["tracker_skipping"]);

  thread.submit({ source: new Uint8Array(3) }, () => {});
  await expect.poll(() => reports, PATIENCE).toContain("internal");
  submit(5);
  await expect.poll(() => delivered, PATIENCE).toEqual([1, 4, 5]);
});

test("a cube's version means nothing without --track", async () => {
  expect((await trifinger("serve", "--port", "0", "--cube", "v1")).stderr).toMatch(
    "--cube needs --track cube",
  );
});
