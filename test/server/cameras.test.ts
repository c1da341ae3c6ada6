import { expect, onTestFinished, test } from "vitest";
// From the build, because its thread loads that too.
import { Cameras } from "../../dist/src/camera/cameras.js";
import { frameToken } from "../../src/camera/frame-token.js";
import { DEFAULT_RIG } from "../../src/camera/rig.js";
import { Connection } from "../../src/client/connection.js";
import { CameraError, TriFingerPlatformWithObjectFrontend } from "../../src/client/index.js";
import { CameraServiceService } from "../../src/gen/trifinger/v1/camera.js";
import { FRAME_PIXELS } from "../../src/robot/image.js";
import { TRIFINGER_PRO } from "../../src/robot/trifinger-pro.js";
import { nine, single } from "../support/envs.js";
import { connect, INITIAL, ownServer } from "../support/server.js";
import { stillHardware } from "../support/still-hardware.js";

const POSE = { position: [0.1, 0, 0.03], orientation: [0, 0, 0, 1], confidence: 0.5 };
const same = (a, b) => Buffer.from(a).equals(b);

function publisher({ address }) {
  const connection = new Connection(address);
  onTestFinished(() => connection.close());
  return (frame) =>
    connection.call(CameraServiceService.publishFrame, {
      objectPoses: [],
      images: new Uint8Array(0),
      ...frame,
    });
}

test.each(["sim", "can-emulated"])(
  "on %s a frame is taken every 100 steps, and arrives 90 later",
  async (driver) => {
    const robot = await connect(await ownServer("--mode", "lockstep", "--driver", driver));
    await robot.appendDesiredActions(Array(257).fill({}));
    await robot.endRun();
    await robot.appendDesiredActions(Array(300).fill({ position: INITIAL.map((q) => q + 0.2) }));
    const observations = await Promise.all([0, 189, 190, 289, 290].map((t) => robot.getCameraObservation(t)));
    expect(observations.map(({ cameras }) => cameras[1].timestamp)).toEqual([0, 0, 0.1, 0.1, 0.2]);

    // However late the pixels are asked for.
    await robot.reset();
    const images = await Promise.all(observations.map(({ cameras }) => cameras[1].getImage()));
    expect(images.slice(1).map((image, i) => same(image, images[i]))).toEqual([true, false, true, false]);
    images[0].fill(0);
    expect(same(await observations[0].cameras[1].getImage(), images[1])).toBe(true);
  },
);

test("hardware has no frames until they are published, and its environments end when they stop", async () => {
  const server = await ownServer("--driver", stillHardware());
  const robot = await connect(server);
  await expect(robot.getCameraObservation(await robot.appendDesiredAction({}))).rejects.toThrow(CameraError);
  await robot.endRun();
  const blind = await single("Reach", { address: server.address, imageObs: true });
  await expect(blind.reset()).rejects.toThrow("start a publisher");
  expect((await robot.getState()).controller).toBe("");

  const publish = publisher(server);
  await expect(publish({})).rejects.toThrow("neither images nor a pose");
  await expect(publish({ images: new Uint8Array(9) })).rejects.toThrow("images has 9 bytes");
  await expect(publish({ objectPose: { ...POSE, orientation: [0, 0, 0, 0] } })).rejects.toThrow(
    "unit quaternion",
  );
  const frame = { images: new Uint8Array(FRAME_PIXELS).fill(9), objectPose: POSE };
  await publish(frame);
  const env = await single("CubePush", { address: server.address, imageObs: true });
  const tracker = await connect(server, TriFingerPlatformWithObjectFrontend);
  await publish({ ...frame, filteredObjectPose: { ...POSE, confidence: 1 } });
  const { camera_observation: seen } = (await env.reset()).observation;
  expect([seen.object_position[0], seen.confidence[0], seen.images[0]]).toEqual([Math.fround(0.1), 0.5, 9]);
  expect(await tracker.getCameraObservation(await tracker.getCurrentTimeindex())).toMatchObject({
    objectPose: POSE,
    filteredObjectPose: { confidence: 1 },
  });
  // The published images, but for the goal that is drawn over them.
  const picture = await env.render();
  expect(picture.filter((level) => level !== 9).length / picture.length).toBeLessThan(0.02);

  let last;
  do last = await env.step(nine(0));
  while (!last.terminated);
  expect(last.info.error).toMatch("the cameras have stalled");
  const t = await tracker.getCurrentTimeindex();
  await expect(tracker.getCameraObservation(t)).rejects.toThrow("the cameras have stalled");
  expect((await tracker.getStep(t)).cameraObservation).toBeUndefined();
  for await (const { code } of await tracker.watchDiagnostics()) if (code === "camera_stalled") break;
});

test("a crashed render thread fails its calls and is replaced, and the queue has a limit", async () => {
  const rig = [null];
  const reports = [];
  const cameras = new Cameras(rig, TRIFINGER_PRO, undefined, (diagnostic) => reports.push(diagnostic));
  onTestFinished(() => cameras.close());
  const token = frameToken({ publishedId: 0, snapshot: INITIAL });
  const results = await Promise.allSettled(Array.from({ length: 65 }, () => cameras.images(token)));
  expect(results[63].reason.message).toMatch("the thread that draws images crashed");
  expect(results[64].reason.name).toBe("LimitExceededError");
  expect(reports).toHaveLength(1);
  rig.splice(0, 1, ...DEFAULT_RIG);
  expect((await cameras.images(token)).length).toBe(FRAME_PIXELS);
});
