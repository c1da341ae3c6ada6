import { expect, onTestFinished, test } from "vitest";
import * as client from "../../src/client/index.js";
import { makeEnv } from "../../src/gym/index.js";
import { connect, INITIAL, ownServer, sharedServer } from "../support/server.js";

const LIGHT = ["--driver", "examples/plugin.js"];
const hold = { position: INITIAL };
const many = Array(10_000).fill(hold);
const server = sharedServer(...LIGHT);

/** Starts a call that waits, aborts it, and returns what it settled with. */
async function interrupt(robot, call) {
  const ctrlC = new AbortController();
  const settled = call({ signal: ctrlC.signal }).catch((error) => error.name);
  await robot.waitUntilTimeindex(Math.max(0, (await robot.getState()).t) + 20);
  ctrlC.abort();
  return settled;
}

test.each([
  ["endRun", "AbortError"],
  ["close", undefined],
])("an aborted %s ends the run at once, and an emergency stop is still possible", async (ending, result) => {
  const [robot, reader] = [await connect(server), await connect(server)];
  await robot.appendDesiredActions(many);
  // This one waits for room, and so holds up the end.
  const waiting = Promise.allSettled([robot.appendDesiredAction(hold)]);
  expect(await interrupt(reader, (options) => robot[ending](options))).toBe(result);
  expect(await reader.getState()).toMatchObject({ phase: "idle", queuedActions: 0 });
  await Promise.all([waiting, robot.emergencyStop("still possible")]);
  expect((await reader.getState()).status.errorMessage).toContain("still possible");
  await reader.reset();
});

test("an aborted append or pulse drops what is queued, and a time limit does not", async () => {
  const robot = await connect(server, client.CommandFrontend);
  await robot.appendDesiredActions(many);
  await expect(robot.appendDesiredAction(hold, { signal: AbortSignal.timeout(10) })).rejects.toThrow();
  expect((await robot.getState()).queuedActions).toBeGreaterThan(1000);
  expect(await interrupt(robot, (options) => robot.appendDesiredAction(hold, options))).toBe("AbortError");
  expect(await robot.getState()).toMatchObject({ phase: "running", queuedActions: 0 });
  await robot.endRun();

  await robot.pulse();
  robot.addCommand(0, 0.9, new client.Duration(60));
  expect(await interrupt(robot, (options) => robot.pulseAndWait(options))).toBe("AbortError");
  await robot.pulse();
  expect(await robot.backendIsActive()).toBe(false);
});

test.each([
  ["getRobotObservation", (robot, options) => robot.getRobotObservation(9999, options)],
  ["getSteps", (robot, options) => robot.getSteps(9998, 2, options)],
])("an aborted %s drops what is queued, unless a time limit or a reader aborts it", async (_name, get) => {
  const [robot, reader] = [await connect(server), await connect(server)];
  await robot.appendDesiredActions(many);
  await expect(get(robot, { signal: AbortSignal.timeout(10) })).rejects.toThrow();
  expect(await interrupt(reader, (options) => get(reader, options))).toBe("AbortError");
  expect((await robot.getState()).queuedActions).toBeGreaterThan(1000);
  expect(await interrupt(reader, (options) => get(robot, options))).toBe("AbortError");
  expect(await robot.getState()).toMatchObject({ phase: "running", queuedActions: 0 });
});

test("an environment takes over from a frontend of its process", async () => {
  const old = await connect(server);
  const env = await makeEnv("TriFinger/Reach-v0", { address: server.address });
  onTestFinished(() => env.close());
  await old.appendDesiredAction(hold);
  await expect(env.reset()).rejects.toThrow(/this very process.*takeOver\(\)/);
  await env.takeOver();
  await env.reset();
  expect((await old.getState()).controller).toContain("Reach");
});

test("a frontend takes over from another of its process", async () => {
  const [old, fresh] = [await connect(server), await connect(server)];
  await old.appendDesiredActions(many);
  await expect(fresh.appendDesiredAction(hold)).rejects.toThrow(/this very process.*takeOver\(\)/);
  await fresh.takeOver();
  expect(await fresh.appendDesiredAction(hold)).toBe(0);
  await expect(old.appendDesiredAction(hold)).rejects.toThrow(client.RunEndedError);
});

test("a restarted server is not taken for the old one", async () => {
  const first = await ownServer(...LIGHT, "--mode", "lockstep");
  const [old, env] = [await connect(first), await makeEnv("TriFinger/Reach-v0", { address: first.address })];
  await old.appendDesiredActions(Array(100).fill(hold));
  await first.stop();
  const second = await ownServer(...LIGHT, "--mode", "lockstep", "--port", first.address.split(":")[1]);
  await (await connect(second)).appendDesiredActions(Array(100).fill({}));

  const calls = [
    () => old.getStep(50),
    () => old.getSteps(50, 2),
    () => old.getCurrentTimeindex(),
    () => old.appendDesiredAction(hold),
    () => env.reset(),
  ];
  for (const call of calls)
    await expect
      .poll(() => call().catch((error) => error.name), { timeout: 30_000 })
      .toBe("ServerRestartedError");
  await Promise.all([env.close(), old.endRun()]);
  expect(await old.getCurrentTimeindex()).toBe(99);
});
