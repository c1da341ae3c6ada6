import { spawn } from "node:child_process";
import { once } from "node:events";
import { credentials, loadPackageDefinition, status } from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";
import { expect, onTestFinished, test } from "vitest";
import { connect, INITIAL, sharedServer } from "../support/server.js";

const server = sharedServer();
const hold = { position: INITIAL };
const poll = (read) => expect.poll(read, { timeout: 20_000 });

const definition = loadSync("trifinger/v1/robot.proto", {
  includeDirs: ["proto"],
  longs: Number,
  defaults: true,
});
const { RobotService } = loadPackageDefinition(definition).trifinger.v1;

/** A client made from the proto files alone. */
function genericClient() {
  const stub = new RobotService(server.address, credentials.createInsecure(), {
    "grpc.use_local_subchannel_pool": 1,
  });
  onTestFinished(() => stub.close());
  const call = (method, request, options = {}) =>
    new Promise((resolve) => stub[method](request, options, (error, response) => resolve(error ?? response)));
  return { stub, call };
}

test("plain unary calls drive the robot, and refusals have the fitting codes", async () => {
  const { stub, call } = genericClient();
  const { step } = await call("AppendActions", { actions: [hold, hold], returnStep: true });
  expect(step).toMatchObject({ t: 1, desiredAction: hold });

  const busy = await genericClient().call("AppendActions", { actions: [hold] });
  expect(busy.code).toBe(status.ABORTED);
  expect(busy.metadata.get("trifinger-error")).toEqual(["ERROR_REASON_ROBOT_BUSY"]);
  expect((await call("AppendActions", {})).code).toBe(status.INVALID_ARGUMENT);
  expect((await call("GetStep", { t: -1 })).code).toBe(status.INVALID_ARGUMENT);
  expect((await call("GetStep", { t: 1e6 }, { deadline: Date.now() + 50 })).code).toBe(
    status.DEADLINE_EXCEEDED,
  );
  await call("GetStep", { t: 1001 });
  expect((await call("GetStep", { t: 0 })).code).toBe(status.OUT_OF_RANGE);

  stub.close();
  const reader = await connect(server);
  await poll(async () => (await reader.getState()).endReason).toMatch("connection was lost");
});

test("a request that cannot be decoded is refused, and its stream goes on", async () => {
  const { stub, call } = genericClient();
  expect((await call("GetStep", { t: "4611686018427387904" })).code).toBe(status.INVALID_ARGUMENT);
  const flood = { actions: Array(50_000).fill({}) };
  expect((await call("AppendActions", flood)).details).toMatch("too many actions, commands or other entries");

  const same = (bytes) => bytes;
  const endless = Buffer.from([0x78, ...Array(11).fill(0xff), 0]);
  const refusal = await new Promise((resolve) =>
    stub.makeUnaryRequest("/trifinger.v1.RobotService/Reset", same, same, endless, resolve),
  );
  expect(refusal.details).toMatch("malformed");

  const stream = stub.Control();
  for (const request of [
    { id: 300, appendActions: flood },
    { id: 301, getStep: { t: "4611686018427387904" } },
  ]) {
    stream.write(request);
    expect((await once(stream, "data"))[0]).toMatchObject({ id: request.id, refusal: {} });
  }
  await once(stream.end().resume(), "end");
});

test("an append whose deadline passes while it is blocked is never applied", async () => {
  const { call } = genericClient();
  await call("AppendActions", { actions: Array(3000).fill(hold) });
  const late = await call("AppendActions", { actions: [{}] }, { deadline: Date.now() + 50 });
  expect(late.code).toBe(status.DEADLINE_EXCEEDED);
  expect((await call("AppendActions", { actions: [hold] })).t).toBe(3000);
  await call("EndRun", { dropQueued: true });
});

test.each([
  ["half-closing", "end", "its controller ended it", true],
  ["cancelling", "cancel", "its control stream was lost", false],
])("%s the control stream ends the run", async (_name, method, reason, finishesQueue) => {
  const stream = genericClient().stub.Control();
  stream.on("error", (error) => expect(error.code).toBe(status.CANCELLED));
  stream.write({ id: 7 });
  expect((await once(stream, "data"))[0]).toMatchObject({
    id: 7,
    refusal: { message: expect.stringMatching("empty") },
  });
  const count = finishesQueue ? 500 : 9000;
  stream.write({ id: 8, appendActions: { actions: Array(count).fill(hold) } });
  await once(stream, "data");
  stream[method]();

  const reader = await connect(server);
  await poll(async () => (await reader.getState()).endReason).toBe(reason);
  expect((await reader.getState()).t >= count - 1).toBe(finishesQueue);
});

test.each(["SIGKILL", "SIGSTOP"])(
  "after a controller's %s the robot holds still and takes a new one",
  async (signal) => {
    const script = `
    import { TriFingerPlatformFrontend } from "trifinger-rpc";
    const robot = await TriFingerPlatformFrontend.connect("${server.address}");
    await robot.appendDesiredActions(Array(9000).fill({ torque: [0.2, 0, 0, 0, 0, 0, 0, 0, 0], position: [NaN, ${INITIAL.slice(1)}] }));
    console.log("started");`;
    const controller = spawn(process.execPath, ["--input-type=module", "-e", script]);
    onTestFinished(() => controller.kill("SIGKILL"));
    await once(controller.stdout, "data");
    controller.kill(signal);

    const robot = await connect(server);
    await poll(async () => (await robot.getState()).endReason).toMatch("lost");
    await poll(async () =>
      Math.max(...(await robot.getState()).observation.velocity.map(Math.abs)),
    ).toBeLessThan(0.01);
    const { t, observation } = await robot.getState();
    expect(t).toBeLessThan(8000);
    for (let j = 3; j < 9; j++) expect(Math.abs(observation.position[j] - INITIAL[j])).toBeLessThan(0.1);
    expect(await robot.appendDesiredAction(hold)).toBe(0);
    expect((await robot.getRobotObservation(0)).position).toEqual(INITIAL);
  },
);
