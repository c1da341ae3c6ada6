/** What `log repair` and `log export` write, as MCAP's own reader and Foxglove's schemas see it. */
import { readFileSync } from "node:fs";
import schemas from "@foxglove/schemas/jsonschema.js";
import { McapIndexedReader } from "@mcap/core";
import { Matrix4, Quaternion, Vector3 } from "three";
import { expect, test } from "vitest";
import { z } from "zod";
import { FIXTURE, opened, recordingServer, sway, toArray } from "../support/recordings.js";
import { connect, scratchFile, trifinger } from "../support/server.js";

async function messagesOf(path) {
  const bytes = readFileSync(path);
  const readable = {
    size: async () => BigInt(bytes.length),
    read: async (offset, size) => bytes.subarray(Number(offset), Number(offset + size)),
  };
  const reader = await McapIndexedReader.Initialize({ readable });
  return (await toArray(reader.readMessages({ validateCrcs: true }))).map(({ channelId, logTime, data }) => {
    const { topic, schemaId, messageEncoding } = reader.channelsById.get(channelId);
    return {
      topic,
      logTime,
      messageEncoding,
      schema: reader.schemasById.get(schemaId),
      data: Buffer.from(data),
    };
  });
}

/** The JSON messages by topic, each checked against the published schema that its channel names. */
async function foxgloveTopics(path) {
  const [topics, checks] = [{}, {}];
  for (const { topic, schema, messageEncoding, data } of await messagesOf(path)) {
    topics[topic] ??= [];
    if (topic === "/steps") {
      topics[topic].push(schema.name);
      continue;
    }
    const published = schemas[schema.name.replace("foxglove.", "")];
    if (!checks[topic]) {
      expect([schema.encoding, messageEncoding]).toEqual(["jsonschema", "json"]);
      expect(JSON.parse(Buffer.from(schema.data))).toEqual(published);
      checks[topic] = z.fromJSONSchema(published);
    }
    topics[topic].push(checks[topic].parse(JSON.parse(data)));
  }
  return topics;
}

function worldFrom(frame, transforms) {
  if (frame === "world") return new Matrix4();
  const { parent_frame_id, translation, rotation } = transforms.find((one) => one.child_frame_id === frame);
  const turn = new Quaternion(rotation.x, rotation.y, rotation.z, rotation.w);
  return worldFrom(parent_frame_id, transforms).multiply(
    new Matrix4().compose(translation, turn, new Vector3(1, 1, 1)),
  );
}

const close = (values) => [...values].map((value) => expect.closeTo(value, 9));

test("the export for Foxglove has the robot, the cube and the cameras where the server had them", async () => {
  const server = await recordingServer("--mode", "lockstep");
  const robot = await connect(server);
  await robot.appendDesiredActions(sway(205));
  const { observation, cameraObservation } = await robot.getStep(204);
  const tips = await robot.forwardKinematics(observation.position);
  const [rig, image] = [await robot.getCameraCalibration(), await cameraObservation.cameras[1].getImage()];
  await robot.endRun();
  await robot.appendDesiredAction({});
  await robot.emergencyStop("enough");
  await server.stop();

  const [first, second] = [scratchFile("first.mcap"), scratchFile("second")];
  const results = await Promise.all([
    trifinger("log", "export", server.path, "--run", "1", "-o", first),
    trifinger("log", "export", server.path, "--format", "foxglove", "--no-images", "-o", second),
  ]);
  expect(results).toMatchObject(Array(2).fill({ code: 0, stderr: "" }));
  const topics = await foxgloveTopics(first);
  expect(topics["/steps"]).toEqual(Array(205).fill("trifinger.v1.Step"));
  expect(topics["/tf"]).toHaveLength(22);

  const { transforms } = topics["/tf"].at(-1);
  const placeOf = (frame) => new Vector3().setFromMatrixPosition(worldFrom(frame, transforms)).toArray();
  expect([0, 120, 240].map((finger) => placeOf(`finger${finger}_tip`))).toEqual(tips.map(close));
  expect(placeOf("object0")[2]).toBeCloseTo(0.0325, 3);
  expect(topics["/object_pose"].at(-1).pose.position.z).toBeCloseTo(0.0325, 3);
  for (const { name, worldToCamera, cameraMatrix } of rig) {
    expect(worldFrom(name, transforms).invert().transpose().elements).toEqual(close(worldToCamera));
    expect(topics[`/${name}/calibration`][0]).toMatchObject({ frame_id: name, K: cameraMatrix });
  }
  expect(topics["/camera180/image"].at(-1).data).toBe(Buffer.from(image).toString("base64"));
  expect(topics["/joint_states"].at(-1).joints.map(({ position }) => position)).toEqual(observation.position);
  const frames = topics["/scene"][0].entities.map(({ frame_id }) => frame_id);
  expect(frames.map(placeOf)).toHaveLength(1 + 3 * 4 + 1);

  const whole = await foxgloveTopics(second);
  expect(Object.keys(whole).sort()).toEqual([
    "/joint_states",
    "/log",
    "/object_pose",
    "/scene",
    "/steps",
    "/tf",
  ]);
  expect(whole["/log"]).toContainEqual(
    expect.objectContaining({ level: 4, message: expect.stringContaining("enough") }),
  );
});

test("Foxglove gets each object in its own shape", async () => {
  const objects = [
    { shape: "capsule", radius_m: 0.01, length_m: 0.08, mass_kg: 0.02 },
    { shape: "box", size_m: [0.02, 0.03, 0.04], mass_kg: 0.02, color: "#ff0000" },
  ];
  const server = await recordingServer("--mode", "lockstep", "--object", JSON.stringify(objects));
  await (await connect(server)).appendDesiredActions(sway(5));
  await server.stop();
  const output = scratchFile("foxglove.mcap");
  await trifinger("log", "export", server.path, "--format", "foxglove", "-o", output);
  expect((await foxgloveTopics(output))["/scene"][0].entities.slice(-2)).toMatchObject([
    { frame_id: "object0", spheres: [{}, {}], cylinders: [{ size: { x: 0.02, z: expect.closeTo(0.06) } }] },
    { frame_id: "object1", cubes: [{ size: { x: 0.02, y: 0.03, z: 0.04 } }] },
  ]);
});

test("repair makes a killed server's file one that MCAP's own reader opens", async () => {
  const server = await recordingServer("--mode", "lockstep", "--driver", "examples/plugin.js");
  await (await connect(server)).appendDesiredActions(sway(1500));
  process.kill(server.pid, "SIGKILL");
  await server.exited;
  const before = readFileSync(server.path);
  await expect(messagesOf(server.path)).rejects.toThrow();

  const output = server.path.replace(".mcap", ".repaired.mcap");
  const steps = await (await opened(server.path)).readSteps(1, 0, Infinity);
  expect(steps.length).toBeGreaterThan(500);
  expect(await trifinger("log", "repair", server.path)).toMatchObject({
    code: 0,
    stdout: `${output} has ${steps.length} steps, in 1 run\n`,
  });
  expect((await messagesOf(output)).filter(({ topic }) => topic === "/steps")).toHaveLength(steps.length);
  const repaired = await opened(output);
  expect([repaired.problem, await repaired.readSteps(1, 0, Infinity)]).toEqual([undefined, steps]);
  expect(readFileSync(server.path).equals(before)).toBe(true);
});

test("repair keeps each message's time, schema and bytes, and never overwrites", async () => {
  const [cut, output] = [
    scratchFile("cut.mcap", readFileSync(FIXTURE).subarray(0, -100)),
    scratchFile("out.mcap"),
  ];
  const [, refused] = await Promise.all([
    trifinger("log", "repair", cut, "-o", output),
    trifinger("log", "repair", cut, "-o", cut),
  ]);
  expect(await messagesOf(output)).toEqual(await messagesOf(FIXTURE));
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining("already exists") });
});
