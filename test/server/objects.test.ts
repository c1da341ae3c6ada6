import { expect, onTestFinished, test } from "vitest";
import {
  CameraPublisher,
  convertImage,
  TriFingerPlatformWithObjectFrontend,
} from "../../src/client/index.js";
import { single } from "../support/envs.js";
import { connect, INITIAL, ownServer, scratchFile, trifinger } from "../support/server.js";

const LIST = [
  { shape: "box", size_m: [0.04, 0.05, 0.03], mass_kg: 0.05, color: "#00ff00" },
  { shape: "sphere", radius_m: 0.03, mass_kg: 0.05, color: "#0000ff" },
];
const SERVE = ["--mode", "lockstep", "--object", JSON.stringify(LIST)];

async function hold(robot, steps) {
  let t;
  for (let i = 0; i < steps; i++) t = await robot.appendDesiredAction({ position: INITIAL });
  return robot.getCameraObservation(t);
}

test.each(["sim", "can-emulated"])("%s lists, tracks and draws the objects of --object", async (driver) => {
  const robot = await connect(
    await ownServer(...SERVE, "--driver", driver),
    TriFingerPlatformWithObjectFrontend,
  );
  expect(robot.info.objects).toMatchObject([
    { sizeM: [0.04, 0.05, 0.03] },
    { shape: "sphere", radiusM: 0.03 },
  ]);
  const { objectPose, objectPoses, cameras } = await hold(robot, 2);
  expect(objectPoses.map(({ position }) => position[2])).toEqual(
    [0.015, 0.03].map((z) => expect.closeTo(z, 2)),
  );
  expect(objectPoses[0]).toEqual(objectPose);
  const images = await Promise.all(
    cameras.map(async (camera) => convertImage(await camera.getImage(), "rgb")),
  );
  const rgb = Buffer.concat(images);
  for (const channel of [1, 2])
    expect(
      rgb.filter((level, i) => i % 3 === channel && level > rgb[i - channel] + 80).length,
    ).toBeGreaterThan(300);
});

test("published poses reach frontends and environments, and a wrong number is refused", async () => {
  const server = await ownServer(...SERVE.slice(2));
  const publisher = await CameraPublisher.connect(server.address);
  onTestFinished(() => publisher.close());
  const objectPoses = [0.125, -0.0625].map((x) => ({
    position: [x, 0, 0.25],
    orientation: [0, 0, 0, 1],
    confidence: 0.5,
  }));
  await expect(publisher.publish({ objectPose: objectPoses[0] })).rejects.toThrow(
    "1 pose, and the server has a box and a sphere",
  );
  const broken = objectPoses.with(1, { ...objectPoses[1], position: [0, Number.NaN, 0] });
  await expect(publisher.publish({ objectPoses: broken })).rejects.toThrow("object_poses[1].position");
  await expect(single("CubePush", { address: server.address })).rejects.toThrow("serve with --object cube");
  const env = await single("Sandbox", { address: server.address });
  const timer = setInterval(() => void publisher.publish({ objectPoses }), 50);
  onTestFinished(() => clearInterval(timer));
  await publisher.publish({ objectPoses });
  const { positions, confidence } = (await env.reset()).observation.object_observation;
  expect([...positions, ...confidence]).toEqual([0.125, 0, 0.25, -0.0625, 0, 0.25, 0.5]);
  await env.close();
  expect((await hold(await connect(server, TriFingerPlatformWithObjectFrontend), 1)).objectPoses).toEqual(
    objectPoses,
  );
});

test("the server's tracker follows the cuboid, for MoveCuboid", async () => {
  const { address } = await ownServer("--mode", "lockstep", "--object", "cuboid", "--track");
  const env = await single("MoveCuboid", { address });
  const objectPose = { position: [0.05, -0.03, 0.01], orientation: [0, 0, 0.6, 0.8] };
  const { position } = (await env.reset({ objectPose })).observation.object_observation;
  expect([...position]).toEqual(objectPose.position.map((m) => expect.closeTo(m, 2)));
  expect([...position]).not.toEqual(objectPose.position.map(Math.fround));
});

test("a recording keeps its list, replays exactly, and exports", async () => {
  const path = scratchFile("run.mcap");
  const file = scratchFile("objects.json", `\ufeff${JSON.stringify({ objects: LIST })}`);
  const server = await ownServer("--mode", "lockstep", "--object", file, "--record", path);
  await hold(await connect(server), 20);
  await server.stop();
  const [info, replayed, csv] = [
    await trifinger("log", "info", path),
    await trifinger("log", "replay", path, "--json"),
    await trifinger("log", "export", path, "--format", "csv"),
  ];
  expect(info.stdout).toMatch("a box and a sphere");
  expect(JSON.parse(replayed.stdout)).toMatchObject({ steps: 20, objectMaxM: 0 });
  expect(csv.stdout).toMatch(/,object1_confidence,.*true_object1_x/);
});

test.each([
  [["--object", "cubiod"], "--object cubiod is neither an object nor a file"],
  [["--object", '[{"shape": "cone"}]'], "objects[0].shape"],
  [["--object", "[{shape"], "--object"],
  [[...SERVE, "--track"], "--track finds the cube or the cuboid"],
  [["--object", "cuboid", "--driver", "examples/plugin.js"], "plugin.js cannot simulate the cuboid"],
])("serve %j is refused", async (flags, message) => {
  const { code, stderr } = await trifinger("serve", "--port", "0", ...flags);
  expect([code > 0, stderr]).toEqual([true, expect.stringContaining(message)]);
});
