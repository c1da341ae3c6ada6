import { describe, expect, test } from "vitest";
import * as client from "../../src/client/index.js";
import { connect, INITIAL, ownServer, sharedServer } from "../support/server.js";

const hold = { position: INITIAL };
const nine = (value) => Array(9).fill(value);

describe.each(["lockstep", "realtime"])("in %s mode", (mode) => {
  const server = sharedServer("--mode", mode);

  test("each step holds the action sent, and the robot follows", async () => {
    const robot = await connect(server);
    let t;
    for (let i = 0; i < 300; i++) {
      const position = INITIAL.with(0, Math.min(0.3, i / 500));
      t = await robot.appendDesiredAction(new client.Action({ position }));
      expect((await robot.getDesiredAction(t)).position).toEqual(position);
    }
    expect((await robot.getRobotObservation(t)).position[0]).toBeCloseTo(0.3, 1);
    expect((await robot.getAppliedAction(t)).positionKp).toEqual(nine(9));
    expect((await robot.getStatus(t)).hasError()).toBe(false);
    expect(await robot.getCurrentTimeindex()).toBeGreaterThanOrEqual(t);
  });

  test("appends made without waiting keep their order", async () => {
    const robot = await connect(server);
    const steps = await Promise.all(Array.from({ length: 50 }, () => robot.appendDesiredAction(hold)));
    expect(steps[0]).toBe(0);
    expect(steps).toEqual(steps.toSorted((a, b) => a - b));
  });

  test("bad input gets a typed error, and the run goes on", async () => {
    const robot = await connect(server);
    await robot.appendDesiredAction(hold);
    const { run } = await robot.getState();
    const invalid = [
      [{ torque: [0] }, "torque has 1 values"],
      [{ torque: [] }, "torque has no values"],
      [{ torque: nine(Number.NaN) }, "torque[0] is NaN"],
      [{ position: nine(null) }, "position[0] is null"],
      [{ positionKp: nine(-1) }, "position_kp[0] is -1"],
      [{ positon: INITIAL }, 'no "positon"'],
      [INITIAL, "an action is an object"],
    ];
    for (const [action, message] of invalid) {
      const error = await robot.appendDesiredAction(action).catch((thrown) => thrown);
      expect(error).toBeInstanceOf(client.InvalidArgumentError);
      expect(error.message).toContain(message);
    }
    await expect(robot.getRobotObservation(-1)).rejects.toThrow(client.InvalidArgumentError);
    await expect(robot.getSteps(0, 1001)).rejects.toThrow(client.InvalidArgumentError);
    await expect(robot.appendDesiredActions(Array(10_001).fill({}))).rejects.toThrow(
      client.LimitExceededError,
    );
    await expect((await connect(server)).appendDesiredAction(hold)).rejects.toThrow(client.RobotBusyError);

    const steps = await robot.appendDesiredActions(Array(1100).fill(hold));
    await robot.waitUntilTimeindex(steps.at(-1));
    await expect(robot.getRobotObservation(0)).rejects.toThrow(client.TimeIndexExpiredError);
    expect(await robot.getState()).toMatchObject({ run, phase: "running" });
  });

  test("dropping a run also drops the appends that were still on their way", async () => {
    const robot = await connect(server);
    const appends = Promise.allSettled(
      [0, 1, 2].map(() => robot.appendDesiredActions(Array(3000).fill(hold))),
    );
    await robot.endRun({ dropQueued: true });
    await appends;
    expect((await robot.getState()).controller).toBe("");
  });

  test("a client that holds no run survives a long computation", async () => {
    const robot = await connect(server);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, mode === "realtime" ? 1300 : 0);
    expect(await robot.appendDesiredAction(hold)).toBe(0);
  });

  test("closing finishes the queued actions", async () => {
    const robot = await connect(server);
    const reader = await connect(server);
    await robot.appendDesiredActions(Array(200).fill(hold));
    await robot.close();
    expect(await reader.getState()).toMatchObject({ t: 199, controller: "", phase: "idle" });
    await expect(reader.getStep(200)).rejects.toThrow(client.RunEndedError);
  });

  test("anyone's emergency stop ends the run with zero torque, until a reset", async () => {
    const robot = await connect(server);
    const bystander = await connect(server);
    await robot.waitUntilTimeindex(await robot.appendDesiredAction({ torque: nine(0.1) }));
    const waiting = expect(robot.getStep(1e6)).rejects.toThrow(client.RobotError);
    await bystander.emergencyStop("µ too close");
    await waiting;

    const last = await robot.getStep(await robot.getCurrentTimeindex());
    expect(last.appliedAction.torque).toEqual(nine(0));
    expect(last.status.errorStatus).toBe(client.ErrorStatus.BACKEND_ERROR);
    expect(last.status.getErrorMessage()).toMatch(/^emergency stop from .*µ too close$/);
    await expect(robot.appendDesiredAction(hold)).rejects.toThrow(client.RobotError);
    await robot.reset();
    await expect(robot.getCurrentTimeindex()).rejects.toThrow(client.NoRunError);
    expect(await robot.appendDesiredAction(hold)).toBe(0);
  });

  test("a signal gives up a wait", async () => {
    const robot = await connect(server);
    await robot.appendDesiredAction(hold);
    const timeout = () => ({ signal: AbortSignal.timeout(20) });
    await expect(robot.getStep(1e6, timeout())).rejects.toMatchObject({ name: "TimeoutError" });
    await expect(robot.getSteps(1e6, 1, timeout())).rejects.toMatchObject({ name: "TimeoutError" });
    expect(await robot.appendDesiredAction(hold)).toBeGreaterThan(0);
  });

  test("an observer sees every N-th step and each run's last, run after run", async () => {
    const robot = await connect(server);
    const steps = await (await connect(server)).watchSteps({ every: 10 });
    const expected = [];
    for (let run = 0; run < 2; run++) {
      await robot.appendDesiredActions(Array(25).fill(hold));
      await robot.endRun();
      const last = await robot.getCurrentTimeindex();
      for (let t = 0; t < last; t += 10) expected.push(t);
      expected.push(last);
    }
    const seen = [];
    for await (const step of steps) if (seen.push(step.t) === expected.length) break;
    expect(seen).toEqual(expected);
  });
});

describe("in lockstep mode only", () => {
  const server = sharedServer("--mode", "lockstep");

  test("observation t + 1 is readable after action t, at simulated time", async () => {
    const robot = await connect(server);
    const t = await robot.appendDesiredAction({ torque: nine(0.2) });
    expect((await robot.getRobotObservation(t)).position).toEqual(INITIAL);
    const next = await (await connect(server)).getRobotObservation(t + 1);
    expect(next.velocity[2]).toBeGreaterThan(0);
    expect(await robot.getTimestampMs(t + 1)).toBe(1);
    await robot.appendDesiredAction(hold);
    expect((await robot.getStep(t + 1)).observation).toEqual(next);
  });

  test("a frame is captured every 100 steps and arrives 90 later", async () => {
    const robot = await connect(server, client.TriFingerPlatformWithObjectFrontend);
    await robot.appendDesiredActions(Array(300).fill(hold));
    const frames = await Promise.all([0, 189, 190, 289, 290].map((t) => robot.getCameraObservation(t)));
    expect(frames.map((frame) => frame.cameras[2].timestamp)).toEqual([0, 0, 0.1, 0.1, 0.2]);
    expect(frames[4].objectPose.position[2]).toBeCloseTo(0.0325, 3);
  });

  test("an observer that keeps up misses nothing of a long batch", async () => {
    const robot = await connect(server);
    const steps = await robot.watchSteps({ every: 1 });
    const appended = robot.appendDesiredActions(Array(1800).fill(hold));
    let expected = 0;
    for await (const { t, missed } of steps) {
      expect([t, missed]).toEqual([expected++, 0]);
      if (t === 1799) break;
    }
    await appended;
  });

  test("a stalled observer is told of its gap", async () => {
    const robot = await connect(server);
    const steps = await (await connect(server)).watchSteps({ every: 1 });
    for (let i = 0; i < 2; i++) await robot.appendDesiredActions(Array(10_000).fill(hold));
    let expected = 0;
    let gaps = 0;
    for await (const { t, missed } of steps) {
      expect(t).toBe(expected + missed);
      expected = t + 1;
      gaps += Math.sign(missed);
      if (t === 19_999) break;
    }
    expect(gaps).toBeGreaterThan(0);
  });

  test("a whole history's worth of future steps can be waited for", async () => {
    const [robot, reader] = [await connect(server), await connect(server)];
    await robot.appendDesiredAction(hold);
    const steps = reader.getSteps(100, 1000);
    await reader.getState();
    await robot.appendDesiredActions(Array(3000).fill(hold));
    expect((await steps).map(({ t }) => t)).toEqual(Array.from({ length: 1000 }, (_, i) => 100 + i));
  });

  test("kinematics go both ways", async () => {
    const robot = await connect(server);
    const joints = INITIAL.map((q) => q + 0.2);
    const tips = await robot.forwardKinematics(joints);
    const { jointPositions } = await robot.inverseKinematics(tips);
    expect(jointPositions).toEqual(joints.map((q) => expect.closeTo(q, 3)));
    const nudged = await robot.forwardKinematics(joints.with(4, joints[4] + 1e-6));
    expect((await robot.tipJacobians(joints))[1][2][1]).toBeCloseTo((nudged[1][2] - tips[1][2]) / 1e-6, 5);
    await expect(robot.forwardKinematics([0])).rejects.toThrow("joint_positions has 1 values");
  });
});

test("a server that shuts down fails its waiting calls, and then none answers", async () => {
  const server = await ownServer("--object", "none");
  await expect(connect(server, client.TriFingerPlatformWithObjectFrontend)).rejects.toThrow(
    client.UnsupportedError,
  );
  const robot = await connect(server);
  await robot.appendDesiredAction(hold);
  const waiting = expect(robot.getStep(1e6)).rejects.toThrow("the server is shutting down");
  await robot.getState();
  process.kill(server.pid, "SIGINT");
  await waiting;
  expect(await server.exited).toBe(0);
  await expect(connect(server)).rejects.toThrow(`no server answers at ${server.address}`);
  await expect(connect({ address: "50051" })).rejects.toThrow("use HOST:PORT");
});
