import { expect, test } from "vitest";
import { DASHBOARD, PATIENCE } from "../support/dashboard.js";
import { faultyRobot } from "../support/faulty-robot.js";
import { connect, ownServer, trifinger } from "../support/server.js";

/** Emulated hardware, on which a cube stays where it was left. */
async function robotWith(command) {
  const { driver, inject } = faultyRobot();
  const server = await ownServer(...driver, "--mode", "lockstep", ...DASHBOARD);
  const robot = await connect(server);
  inject(command);
  await robot.waitUntilTimeindex((await robot.appendDesiredActions(Array(20).fill({}))).at(-1));
  await robot.endRun();
  return server;
}

test("the demo fetches a cube from the barrier, and lifts it", async () => {
  const { address } = await robotWith("cube -0.13 -0.06 0.4");
  expect(await trifinger("demo", "--address", address)).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/Pushing the cube to the centre.*Lifted the cube/s),
  });
}, 120_000);

test("the demo stops pushing at a cube that does not give way", async () => {
  const server = await robotWith("heavy\ncube 0.12 0.03 0");
  const { code, stderr } = await trifinger("demo", "--address", server.address);
  expect([code, stderr]).toEqual([1, expect.stringContaining("is blocked")]);
  expect((await (await connect(server)).getState()).t).toBeLessThan(3000);
});

test("the demo's button says what to do about a cube that will not move", async () => {
  const server = await robotWith("jam 0.1 0 0");
  expect((await fetch(`${server.dashboardUrl}/api/demo`, { method: "POST" })).status).toBe(204);
  await expect
    .poll(() => server.log, { ...PATIENCE, timeout: 100_000 })
    .toMatch(
      /the demo failed: .* the cube is at \(0.100, 0.000, .*; lay it flat at the table's centre, or restart the server/,
    );
}, 120_000);
