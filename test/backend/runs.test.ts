import { describe, expect, test } from "vitest";
import { Cancellation } from "../../src/backend/cancellation.js";
import { RobotBusyError, RobotError, RunEndedError, TimeIndexExpiredError } from "../../src/common/errors.js";
import { ErrorStatus, Phase } from "../../src/robot/status.js";
import { manualLoop, pushFor, scriptedDriver, torque } from "../support/loop.js";

async function running(driver, settings) {
  const loop = manualLoop(driver, settings);
  await loop.tick(5);
  const agent = loop.client("first:1");
  await agent.append(torque(0.1));
  await loop.settle(loop.step(0));
  return { ...loop, agent };
}

describe("the time series", () => {
  test("a simulated world stands still until the first action, which gets step 0", async () => {
    const loop = manualLoop();
    await loop.tick(10);
    expect(loop.driver.torques).toEqual([]);
    expect(await loop.client("a").append(torque(0.1))).toBe(0);
    await loop.tick();
    expect(loop.driver.torques).toEqual([0.1]);
  });

  test("repeats the previous action and counts the repeats in a row", async () => {
    const { tick, agent, steps, driver } = await running();
    await tick(2);
    expect(await agent.append(torque(0.2))).toBe(3);
    await tick(2);
    expect(driver.torques).toEqual([0.1, 0.1, 0.1, 0.2, 0.2]);
    expect([0, 1, 2, 3, 4].map((t) => steps.read(t).actionRepetitions)).toEqual([0, 1, 2, 0, 1]);
  });

  test("keeps exactly the last 1000 steps", async () => {
    const { tick, step } = await running();
    await tick(1000);
    expect((await step(1)).t).toBe(1);
    await expect(step(0)).rejects.toThrow(TimeIndexExpiredError);
  });

  test("an append waits while a full buffer is queued", async () => {
    const { tick, agent, waiters } = await running();
    await agent.append(...Array(1000).fill(torque(0)));
    const blocked = agent.append(torque(0.3));
    expect(waiters.size).toBe(1);
    await tick();
    expect(await blocked).toBe(1001);
  });

  test("a refused batch queues nothing", async () => {
    const { agent, link } = await running();
    await expect(agent.append(torque(0), torque(Number.NaN))).rejects.toThrow("actions[1].torque[0] is NaN");
    expect(link.queue.length).toBe(0);
  });

  test("giving up a wait frees it", async () => {
    const { step, waiters } = await running();
    const controller = new Cancellation();
    const waiting = step(500, controller);
    controller.cancel();
    await expect(waiting).rejects.toThrow("cancelled");
    expect(waiters.size).toBe(0);
  });
});

describe("the end of a run", () => {
  test("closing applies the queued actions, then holds the position", async () => {
    const { settle, tick, agent, control, driver, link } = await running();
    await agent.append(torque(0.2), torque(0.3));
    await settle(control.endRun(agent, false));
    expect(link.series.completed).toBe(3);
    expect(driver.torques.slice(0, 4)).toEqual([0.1, 0.2, 0.3, 0]);
    driver.position[0] += 0.01;
    await tick();
    expect(driver.torques.at(-1)).toBeCloseTo(-0.09, 9);
  });

  test("a lost connection drops them, and fails those who wait", async () => {
    const { settle, agent, control, driver, step } = await running();
    await agent.append(torque(0.2), torque(0.3));
    control.drop(agent, "it was lost");
    await expect(settle(step(2))).rejects.toThrow(
      new RunEndedError("step 2 will never come: run 1 ended: it was lost"),
    );
    expect(driver.torques).toEqual([0.1, 0]);
  });

  test("a second controller is told who holds the robot, and gets step 0 afterwards", async () => {
    const { settle, agent, control, client, step } = await running();
    const second = client("second:2");
    await expect(second.append(torque(0))).rejects.toThrow(/controlled by agent at first:1/);
    await expect(control.reset(second)).rejects.toThrow(RobotBusyError);
    control.drop(agent, "it was lost");
    expect(await settle(second.append(torque(0.25)))).toBe(0);
    expect((await settle(step(0))).desired.torque[0]).toBe(0.25);
  });

  test("a blocked append does not outlive its connection", async () => {
    const { settle, agent, control, link } = await running();
    await agent.append(...Array(1500).fill(torque(0)));
    const blocked = agent.append(torque(0.3));
    control.drop(agent, "it was lost");
    await expect(settle(blocked)).rejects.toThrow(RunEndedError);
    expect(link.mailbox.runActive).toBe(false);
  });
});

describe("errors", () => {
  const throwing = () => {
    throw new Error("cable cut");
  };
  test.each([
    ["a hard limit", (driver) => (driver.position[0] = 1.6), /joint 0 .* hard limits/],
    ["a NaN measurement", (driver) => (driver.position[2] = Number.NaN), /position\[2\] is NaN/],
    ["a driver that throws", (driver) => (driver.observe = throwing), /cable cut/],
  ])("%s ends the run with zero torque in the same cycle", async (_name, harm, message) => {
    const { tick, agent, driver, step } = await running();
    harm(driver);
    await tick(2);
    expect(driver.torques).toEqual([0.1, 0, 0]);
    expect((await step(1)).errorStatus).toBe(ErrorStatus.DRIVER_ERROR);
    await expect(agent.append(torque(0))).rejects.toThrow(message);
    await expect(step(2)).rejects.toThrow(RobotError);
  });

  test("a torque that fails half-way is followed by zero at once", async () => {
    const { tick, driver, step } = await running();
    driver.apply = (torqueNm) => {
      driver.torques.push(torqueNm[0]);
      throwing();
    };
    await tick();
    expect(driver.torques).toEqual([0.1, 0.1, 0]);
    expect((await step(1)).applied.torque[0]).toBe(0);
  });

  test.each([
    [{ maxActionRepetitions: 2 }, 3],
    [{ maxActionRepetitions: 0 }, 1],
    [{ maxActions: 5 }, 5],
  ])("passing %j is a backend error at step %i", async (run, t) => {
    const { tick, step, link } = await running(undefined, { run });
    await tick(10);
    expect(link.series.completed).toBe(t + 1);
    expect((await step(t)).errorStatus).toBe(ErrorStatus.BACKEND_ERROR);
  });

  test("a late first action is refused until a reset", async () => {
    const { tick, settle, client, control, link } = manualLoop(undefined, {
      run: { firstActionTimeoutS: 0.1 },
    });
    const agent = client("a");
    await tick(100);
    expect(link.mailbox.phase.get()).toBe(Phase.IDLE);
    await tick(2);
    await expect(agent.append(torque(0))).rejects.toThrow("no action came within 0.1 s");
    await settle(control.reset(agent));
    expect(await agent.append(torque(0))).toBe(0);
  });

  test("an emergency stop holds on a simulator too, until a reset", async () => {
    const { settle, agent, client, control, driver } = await running();
    await settle(control.emergencyStop(client("other:3"), "smoke\n\u001b[2J"));
    expect(driver.torques.at(-1)).toBe(0);
    await expect(agent.append(torque(0))).rejects.toThrow("emergency stop from other:3: smoke  [2J");
    await expect(client("b").append(torque(0))).rejects.toThrow("the robot is stopped: emergency stop");
    await settle(control.reset(client("b")));
    expect(await client("b").append(torque(0))).toBe(0);
  });
});

describe("hardware", () => {
  const hardware = (overrides) => scriptedDriver({ hardware: true, resetCycles: 3, ...overrides });

  test.each([
    ["limp", 0],
    ["hold", -0.09],
    [undefined, -0.09],
  ])("idles as %s before the first action", async (idle, expected) => {
    const { tick, driver } = manualLoop(hardware(), idle && { idle });
    driver.position[0] = 0.01;
    await tick(10);
    expect(driver.torques.at(-1)).toBeCloseTo(expected, 9);
  });

  test("goes to the initial position before step 0", async () => {
    const { driver } = await running(hardware());
    expect(driver.torques.slice(5)).toEqual([0.01, 0.01, 0.01, 0, 0.1]);
  });

  test("keeps an error latched for everyone until a reset", async () => {
    const { settle, client, control } = await running(hardware());
    const next = client("b");
    await settle(control.emergencyStop(next, ""));
    await settle(control.emergencyStop(next, "again"));
    await expect(next.append(torque(0))).rejects.toThrow(/robot is stopped: emergency stop from b; reset/);
    await settle(control.reset(next));
    expect(await next.append(torque(0))).toBe(0);
  });

  test("an emergency stop interrupts a reset", async () => {
    const { settle, tick, agent, control, driver } = await running(hardware({ resetCycles: 4 }));
    const reset = expect(control.reset(agent)).rejects.toThrow("the reset failed: emergency stop");
    await tick();
    await tick();
    await settle(control.emergencyStop(agent, ""));
    await reset;
    expect(driver.torques.slice(-2)).toEqual([0.01, 0]);
  });

  test("a reset that was already waiting does not clear an emergency stop", async () => {
    const { settle, agent, client, control, link } = await running(hardware());
    await agent.append(...Array(500).fill(torque(0.1)));
    const ending = control.endRun(agent, false);
    const reset = expect(control.reset(client("b"))).rejects.toThrow(
      "still waiting when there was an emergency stop",
    );
    await settle(control.emergencyStop(client("c"), ""));
    await Promise.all([ending, reset]);
    expect(link.mailbox.phase.get()).toBe(Phase.FAULT);
  });

  test("homing keeps the torque limit, but no position limit", async () => {
    const { tick, driver, backend } = manualLoop(hardware({ start: () => pushFor(2, 5) }), { idle: "limp" });
    driver.position[0] = 2.1;
    await tick(3);
    expect(driver.torques).toEqual([0.396, 0.396, 0]);
    expect(backend.lifecycle.phase).toBe(Phase.IDLE);
  });

  test.each([
    ["parks when healthy", false, [0.05, 0.05, 0]],
    ["does not move again after an error", true, []],
  ])("shutdown %s", async (_name, stopped, expected) => {
    const { tick, settle, agent, control, driver, backend } = await running(
      hardware({ stop: () => pushFor(2, 0.05) }),
    );
    if (stopped) await settle(control.emergencyStop(agent, ""));
    driver.torques.length = 0;
    backend.lifecycle.shutDown();
    while (!backend.lifecycle.finished) await tick();
    expect(driver.torques).toEqual(expected);
  });

  describe.each([{ maxActions: 5 }, { maxActionRepetitions: 2 }, { firstActionTimeoutS: 0.005 }])(
    "after passing %j",
    (run) => {
      async function overLimit() {
        const driver = hardware({ stop: () => pushFor(2, 0.05) });
        const loop = run.firstActionTimeoutS ? manualLoop(driver, { run }) : await running(driver, { run });
        await loop.tick(20);
        expect(loop.link.mailbox.errorStatus.get()).toBe(ErrorStatus.BACKEND_ERROR);
        driver.position[0] += 0.01;
        await loop.tick();
        return loop;
      }
      async function torquesOfShutdown({ driver, backend, tick }) {
        driver.torques.length = 0;
        backend.lifecycle.shutDown();
        while (!backend.lifecycle.finished) await tick();
        return driver.torques;
      }

      test("it holds its position, and parks at shutdown", async () => {
        const loop = await overLimit();
        expect(loop.driver.torques.at(-1)).toBeCloseTo(-0.09, 9);
        expect(await torquesOfShutdown(loop)).toEqual([0.05, 0.05, 0]);
      });

      test.each([
        ["emergency stop", ({ settle, control, client }) => settle(control.emergencyStop(client("b"), ""))],
        ["hard limits", ({ driver }) => (driver.position[0] = 1.6)],
      ])("a fault (%s) still cuts the torque, and is latched", async (cause, harm) => {
        const loop = await overLimit();
        await harm(loop);
        await loop.tick();
        expect(loop.driver.torques.at(-1)).toBe(0);
        await expect(loop.client("c").append(torque(0))).rejects.toThrow(cause);
        expect(await torquesOfShutdown(loop)).toEqual([]);
      });
    },
  );

  test("a run limit refuses its own controller, but not the next", async () => {
    const { tick, agent, client } = await running(hardware(), { run: { maxActions: 5 } });
    await tick(10);
    await expect(agent.append(torque(0))).rejects.toThrow("max_actions");
    expect(await client("b").append(torque(0))).toBe(0);
  });

  test("a shutdown in the very cycle that reaches a run limit parks too", async () => {
    const driver = hardware({ stop: () => pushFor(2, 0.05) });
    const { tick, backend } = await running(driver, { run: { maxActions: 1 } });
    backend.receive(100);
    backend.lifecycle.shutDown();
    driver.torques.length = 0;
    while (!backend.lifecycle.finished) await tick();
    expect(driver.torques).toEqual([0, 0.05, 0.05, 0]);
  });
});
