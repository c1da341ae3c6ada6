import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { CommandFrontend, Duration, Iteration, Mode, Speed } from "../../src/client/index.js";
import { manualLoop } from "../support/loop.js";
import { connect, sharedServer } from "../support/server.js";

const near = (values) => values.map((value) => expect.closeTo(value, 12));

/** A run whose first two joints are desired at 0 and 1, and the step after that. */
async function started(server) {
  const robot = await connect(server, CommandFrontend);
  robot.addCommand(0, 0);
  robot.addCommand("finger0_middle", 1);
  const next = (await robot.pulse()).t + 1;
  const desired = async (joint = 0) =>
    (await robot.getObservationsSince(next)).map((step) => step.desiredAction.position[joint]);
  return { robot, next, desired };
}

describe.each(["sim", "can-emulated"])("on %s in lockstep", (driver) => {
  const server = sharedServer("--mode", "lockstep", "--driver", driver);

  test.each([
    ["no timing", () => undefined, [0.1]],
    ["a duration", () => new Duration(0.004), [0.025, 0.05, 0.075, 0.1]],
    ["a speed", () => new Speed(40), [0.04, 0.08, 0.1]],
    ["a speed that divides the way", () => new Speed(50), [0.05, 0.1]],
    ["an iteration", (next) => new Iteration(next + 4), [0.02, 0.04, 0.06, 0.08, 0.1]],
    ["an iteration that is past", () => new Iteration(0), [0.1]],
  ])("%s gives exactly these desired positions", async (_name, timing, expected) => {
    const { robot, next, desired } = await started(server);
    robot.addCommand(0, 0.1, timing(next));
    expect((await robot.pulseAndWait()).t).toBe(next + expected.length - 1);
    expect(await desired()).toEqual(near(expected));
    expect(await desired(1)).toEqual(expected.map(() => 1));
  });

  test("queued commands follow each other, and an overwrite or a purge cuts in", async () => {
    const { robot, desired } = await started(server);
    const events = await robot.watchCommands();
    const ids = [
      robot.addCommand(0, 0.2, new Duration(0.002)),
      robot.addCommand(0, 0.6, new Duration(0.004)),
      robot.addCommand(0, 9),
    ];
    await robot.burst(3);
    ids.push(robot.addCommand(0, 0, new Duration(0.003), Mode.OVERWRITE));
    await robot.burst(2);
    expect(await robot.backendIsActive()).toBe(true);
    await robot.purge();
    await robot.burst(2);
    expect(await robot.backendIsActive()).toBe(false);
    expect(await desired()).toEqual(near([0.1, 0.2, 0.3, 0.2, 0.1, 0.1, 0.1]));

    const seen = ids.map(() => []);
    for await (const { id, stage, t } of events) {
      seen[ids.indexOf(id)].push(`${stage} ${t}`);
      if (id === ids[3] && stage === "completed") break;
    }
    expect(seen).toEqual([
      ["received 1", "started 1", "completed 2"],
      ["received 1", "started 3", "completed 4"],
      ["received 1", "completed 4"],
      ["received 4", "started 4", "completed 6"],
    ]);
  });

  test("the joints follow, within the safety checks, and come back with a reinit", async () => {
    const { robot } = await started(server);
    robot.addCommand(2, -1.2, new Duration(0.3));
    robot.addCommand(0, -2, new Duration(0.3));
    const { t } = await robot.pulseAndWait();
    const later = await robot.read(t + 200);
    expect(later.observation.position[2]).toBeCloseTo(-1.2, 1);
    expect([later.desiredAction.position[0], later.appliedAction.position[0]]).toEqual([-2, -0.33]);
    robot.addReinitCommand();
    const last = await robot.finalBurst();
    expect(last.desiredAction.position).toEqual((await robot.read(0)).observation.position);
    expect(await robot.getState()).toMatchObject({ controller: "", t: t + 201 });
  });
});

describe("in lockstep", () => {
  const server = sharedServer("--mode", "lockstep", "--driver", "examples/plugin.js");

  test("a wait ends with its own commands, not another joint's", async () => {
    const { robot, next } = await started(server);
    await expect(robot.wait()).rejects.toThrow("call pulsePrepareWait first");
    robot.addCommand(1, 0.5, new Duration(0.05));
    await robot.pulsePrepareWait();
    robot.addCommand(0, 0.1, new Duration(0.01));
    expect((await robot.pulseAndWait()).t).toBe(next + 9);
    expect((await robot.wait()).t).toBe(next + 49);
    expect((await robot.getLatestObservations(3)).map(({ t }) => t)).toEqual([48, 49, 50]);
    expect([
      (await robot.waitForNext()).t,
      (await robot.pulse(new Iteration(60))).t,
      (await robot.waitForNext()).t,
    ]).toEqual([51, 60, 52]);
    await robot.resetNextIndex();
    expect((await robot.waitForNext()).t).toBe(61);
  });

  test("a refused pulse applies nothing", async () => {
    const { robot, desired } = await started(server);
    const spoilers = [
      [() => robot.addCommand(9, 0), "unknown joint 9"],
      [() => robot.addCommand(1, Number.NaN), "targets must be finite"],
      [() => robot.addCommand(1, 0, new Speed(0)), "the speed 0"],
      [() => robot.addCommand(1, 0, new Duration(-1)), "the duration -1"],
      [() => Array.from({ length: 4097 }, () => robot.addCommand(1, 0)), "can have 4096"],
    ];
    for (const [spoil, message] of spoilers) {
      robot.addCommand(0, 0.5);
      spoil();
      await expect(robot.pulse()).rejects.toThrow(message);
    }
    await expect(robot.appendDesiredAction({})).rejects.toThrow("did not begin with actions");
    await robot.burst(2);
    expect(await desired()).toEqual([0, 0]);
  });

  test("a full queue refuses more, but can be overwritten", async () => {
    const { robot } = await started(server);
    for (let i = 0; i < 4096; i++) robot.addCommand(0, 0.1, new Duration(1));
    await robot.pulse();
    robot.addCommand(0, 0.2);
    await expect(robot.pulse()).rejects.toThrow("4097 unfinished commands");
    robot.addCommand(0, 0.2, undefined, Mode.OVERWRITE);
    expect((await robot.pulse()).desiredAction.position[0]).toBe(0.2);
  });

  test("time stops with the wait that drove it, and closing finishes the commands", async () => {
    const { robot, next } = await started(server);
    robot.addCommand(0, 0.1, new Duration(1e6));
    await expect(robot.pulseAndWait({ signal: AbortSignal.timeout(100) })).rejects.toMatchObject({
      name: "TimeoutError",
    });
    await expect.poll(async () => (await robot.getState()).t - (await robot.getState()).t).toBe(0);
    robot.addCommand(0, 0.1, new Duration(0.6), Mode.OVERWRITE);
    const { t } = await robot.pulse();
    expect(t).toBeGreaterThan(next);
    await robot.endRun();
    expect((await robot.getState()).t).toBe(t + 599);
  });
});

describe("in realtime", () => {
  const server = sharedServer();

  test("a pulse takes effect in one step, and burst is refused", async () => {
    const { robot } = await started(server);
    const events = await robot.watchCommands();
    robot.addCommand(0, 0.1, new Duration(0.004));
    robot.addCommand(1, 0.8, new Speed(100));
    await robot.pulseAndWait();
    const { t } = (await events.next()).value;
    await events.return();
    const steps = await robot.getSteps(t - 1, 5);
    expect(steps.map((step) => step.desiredAction.position[0])).toEqual(near([0, 0.025, 0.05, 0.075, 0.1]));
    expect(steps.map((step) => step.desiredAction.position[1])).toEqual(near([1, 0.9, 0.8, 0.8, 0.8]));
    expect(await robot.initialStates()).toEqual(robot.info.initialPositionRad);

    robot.addCommand(0, 0.5);
    await expect(robot.burst(1)).rejects.toThrow("--mode lockstep");
    expect((await robot.pulse()).desiredAction.position[0]).toBe(0.1);
  });
});

test("whatever is sent, desired positions stay between the targets, and each command completes once, in order", async () => {
  const timing = fc.oneof(
    fc.constant({}),
    fc.record({ durationS: fc.integer({ min: 0, max: 6 }).map((ms) => ms / 1000) }),
    fc.record({ speedRadS: fc.integer({ min: 200, max: 2000 }) }),
    fc.record({ iteration: fc.nat(20) }),
  );
  const command = fc.tuple(fc.integer({ min: -10, max: 10 }), timing, fc.boolean());
  const pulses = fc.array(
    fc.record({ commands: fc.array(command, { maxLength: 3 }), purge: fc.boolean(), steps: fc.nat(3) }),
    { minLength: 1 },
  );
  await fc.assert(
    fc.asyncProperty(pulses, async (script) => {
      const { motion, tick, client, link, steps } = manualLoop();
      const agent = client("a");
      const completed = [];
      motion.events.listen((events) =>
        completed.push(...events.filter(({ stage }) => stage === 3).map(({ id }) => id)),
      );
      let sent = 0;
      for (const { commands, purge, steps: count } of script) {
        const wire = commands.map(([tenths, when, overwrite]) => ({
          id: sent++,
          joint: 0,
          position: tenths / 10,
          overwrite,
          ...when,
        }));
        await motion.pulse(agent, { commands: wire, purge, run: 0, controllerName: "" });
        await tick(count);
      }
      await tick(400);
      motion.events.flush();
      expect(completed).toEqual(Array.from({ length: sent }, (_, id) => id));
      for (let t = 0; t < link.series.completed; t++)
        if (!(Math.abs(steps.read(t).desired.position[0]) <= 1)) return false;
      return true;
    }),
    { seed: 6, numRuns: 60 },
  );
});
