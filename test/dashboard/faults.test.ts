import { expect, test } from "vitest";
import { DASHBOARD, PATIENCE, runRow, sharedBrowser, textOf } from "../support/dashboard.js";
import { faultyRobot } from "../support/faulty-robot.js";
import { connect, ownServer, scratchFile } from "../support/server.js";
import { ONE_JOINT_RIG } from "../support/user-files.js";

const open = sharedBrowser();
const SENSOR = "force_torque_sensors: [{ bus: can6, address: 13, full_scale: [100, 100, 200, 4, 4, 2] }]";

/** A page on a rig that is running under torque. */
async function runningRig() {
  const { driver, inject } = faultyRobot();
  const config = scratchFile("rig.yml", `${ONE_JOINT_RIG}${SENSOR}`);
  const server = await ownServer(...driver, "--config", config, ...DASHBOARD);
  const page = await open(server.dashboardUrl);
  await (await connect(server)).appendDesiredAction({ position: [0.2] });
  await textOf(page, "#phase").toBe("Running");
  await textOf(page, "#devices td").toBe("ready");
  return { page, inject };
}

test.each([
  ["a board's error", "error 0 2", /board.* reports .*timeout/i, /timeout/i],
  ["a silent board", "silence 0", /is silent.*check its power and cable/, /^silent$/],
])("%s shows in red, until it is mended and the robot is reset", async (_, fault, reason, row) => {
  const { page, inject } = await runningRig();
  inject(fault);
  await textOf(page, "#phase").toBe("Stopped");
  await textOf(page, "#reason.error").toMatch(reason);
  await textOf(page, "#devices td.error").toMatch(row);
  await textOf(page, "#log").toMatch(reason);
  await textOf(page, runRow("largest torque")).toBe("0.000 N·m");

  inject("repair");
  await page.click("#reset");
  await textOf(page, "#phase").toBe("Idle");
  await textOf(page, "#devices td").toBe("ready");
  await expect.poll(() => page.locator(".error:visible:not(#log *)").count(), PATIENCE).toBe(0);
});

test("a saturated sensor shows its channel instead of a reading, while the run goes on", async () => {
  const { page, inject } = await runningRig();
  inject("force 0 150");
  await textOf(page, "#sensors td.warn").toBe("saturated: Fx");
  inject("force 0 50");
  await textOf(page, "#sensors td:not(.warn)").toMatch(/^50\.0, /);
  expect(await page.textContent("#phase")).toBe("Running");
});
