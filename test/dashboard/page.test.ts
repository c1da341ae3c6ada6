import { expect, onTestFinished, test } from "vitest";
import { outlineOf } from "../../src/camera/cube-faces.js";
import { DEFAULT_RIG } from "../../src/camera/rig.js";
import { TriFingerPlatformFrontend } from "../../src/client/index.js";
import { CameraServiceService } from "../../src/gen/trifinger/v1/camera.js";
import { CUBE } from "../../src/robot/objects.js";
import { bluePixels, DASHBOARD, PATIENCE, runRow, sharedBrowser, textOf } from "../support/dashboard.js";
import { vector } from "../support/envs.js";
import { connect, INITIAL, ownServer, scratchFile } from "../support/server.js";
import { ONE_JOINT_RIG } from "../support/user-files.js";

const open = sharedBrowser();
const LIGHT = ["--mode", "lockstep", "--driver", "examples/plugin.js"];

test("the page follows the demo, and its emergency stop ends the run with zero torque", async () => {
  const server = await ownServer(...DASHBOARD);
  const page = await open(server.dashboardUrl, { webgl: true });
  await textOf(page, "#snippet").toContain(server.address);
  await expect.poll(() => bluePixels(page, "#cameras canvas"), PATIENCE).toBeGreaterThan(100);
  expect([await page.locator("#view canvas").count(), await bluePixels(page, ".chart canvas")]).toEqual([
    1, 0,
  ]);

  // The press comes from inside the page, since a busy machine could take longer to send one than the demo lasts.
  const seenAtPress = page.evaluate(async () => {
    const cell = (row) => document.querySelector("#run").rows[row].cells[1].textContent;
    while (!(Number(cell(1).replace(",", "")) > 300)) await new Promise((resolve) => setTimeout(resolve, 10));
    const seen = [document.querySelector("#phase").textContent, Number.parseFloat(cell(5))];
    document.querySelector("#stop").dispatchEvent(new PointerEvent("pointerdown"));
    return seen;
  });
  await page.click("#demo");
  const [phase, torqueNm] = await seenAtPress;
  expect(phase).toBe("Running");
  expect(torqueNm).toBeGreaterThan(0);

  await textOf(page, "#phase").toBe("Stopped");
  await textOf(page, runRow("largest torque")).toBe("0.000 N·m");
  await expect.poll(() => bluePixels(page, ".chart canvas"), PATIENCE).toBeGreaterThan(3);
  const robot = await connect(server);
  const { t, endReason, controller } = await robot.getState();
  expect([controller, endReason]).toEqual(["", expect.stringMatching(/^emergency stop .* the dashboard/)]);
  expect((await robot.getAppliedAction(t - 1)).torque).not.toEqual(Array(9).fill(0));
  expect((await robot.getAppliedAction(t)).torque).toEqual(Array(9).fill(0));

  await page.click("#reset");
  await textOf(page, "#phase").toBe("Idle");
}, 120_000);

test("on a phone, with one joint: it asks for a token, keeps text as text, and outlasts its server", async () => {
  const [control, read] = ["control-token-0123456789", "read-token-0123456789"];
  const rig = [...LIGHT, "--config", scratchFile("rig.yml", ONE_JOINT_RIG)];
  const tokens = ["--token-file", scratchFile("a", control), "--read-token-file", scratchFile("b", read)];
  const server = await ownServer(...rig, ...tokens, ...DASHBOARD);
  const page = await open(server.dashboardUrl, { width: 360 });
  const urls = [];
  page.on("request", (request) => urls.push(request.url()));
  await page.fill("#token", "a-guess");
  await page.press("#token", "Enter");
  await textOf(page, "#token-label").toContain("wrong");
  await page.fill("#token", read);
  await page.press("#token", "Enter");
  await textOf(page, "#link").toBe("connected");
  expect([await page.isDisabled("#reset"), await page.isHidden("#demo")]).toEqual([true, true]);
  expect(await page.locator(".chart").count()).toBe(2);

  const robot = await TriFingerPlatformFrontend.connect(server.address, { token: control });
  onTestFinished(() => robot.close());
  await robot.appendDesiredAction({});
  await page.click("#stop");
  await textOf(page, "#phase").toBe("Stopped");
  await robot.reset();
  const markup = `<b id="bold">${"wide".repeat(30)}</b>`;
  await robot.emergencyStop(markup);
  await textOf(page, "#reason").toContain(markup);
  await textOf(page, "#log").toContain(markup);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);

  await server.stop();
  await textOf(page, "#stale").toMatch(/This data is \d+ s old/);
  await page.press("#stop", "Enter");
  await textOf(page, "#refusal").toContain("The emergency stop failed");
  await ownServer(...LIGHT, "--dashboard-port", new URL(server.dashboardUrl).port);
  await textOf(page, "#link").toBe("connected");
  expect([await page.isHidden("#stale"), await page.locator(".chart").count()]).toEqual([true, 21]);
  await textOf(page, "#refusal").toBe("");
  expect(urls.join() + server.log).not.toContain(read);
}, 120_000);

test("the page opens on the first world, and any other can be chosen, until it is closed", async () => {
  const server = await ownServer(...LIGHT, "--workers", "1", ...DASHBOARD);
  const worlds = await vector("Reach", 12, { address: server.address });
  const [{ observation }] = await worlds.reset();
  await worlds.reset({ goal: [0, 3, 6].map((at) => observation.achieved_goal.subarray(at, at + 3)) });
  const uppers = Array(12).fill(0).with(0, 0.9).with(11, -0.3);
  const results = await worlds.step(uppers.map((upper) => INITIAL.with(0, upper)));
  const numberIn = async (selector) => Number((await page.textContent(selector)).replace("−", "-"));
  const upper = () => numberIn(".chart output");
  const page = await open(server.dashboardUrl);
  await expect.poll(upper, PATIENCE).toBeGreaterThan(0.01);
  expect(await numberIn(runRow("reward"))).toBeCloseTo(results[0].reward, 3);
  expect(results[1].info.isSuccess).toBe(true);
  expect(await page.locator("#worlds tr:nth-child(3) td").allTextContents()).toEqual(["1", "0.000", "yes"]);

  await page.fill("#world", "10");
  await page.press("#world", "Enter");
  await textOf(page, "#worlds-note").toBe("10 to 11 of 12");
  await textOf(page, runRow("success")).toBe("yes");
  await page.click("#worlds tr:last-child");
  await expect.poll(upper, PATIENCE).toBeLessThan(-0.01);
  await page.reload();
  await textOf(page, "#worlds tr:last-child th").toBe("11 ◂");
  await expect.poll(() => page.inputValue("#environment"), PATIENCE).toBe("1");
  expect(await page.inputValue("#world")).toBe("11");
  await page.selectOption("#environment", { label: "The server's robot" });
  await page.reload();
  await textOf(page, "#environment").toContain("Reach");
  await textOf(page, ".chart output").toBe("0.000");
  expect([await page.isHidden("#worlds"), await page.inputValue("#environment")]).toEqual([true, ""]);
  await page.selectOption("#environment", { label: "1: TriFinger/Reach-v0 × 12" });
  await expect.poll(upper, PATIENCE).toBeGreaterThan(0.01);
  await worlds.close();
  await textOf(page, ".chart output").toBe("0.000");
  await page.goto(`${server.dashboardUrl}/?again#world=1.3`);
  await textOf(page, "#phase").toBe("Idle");
  expect(new URL(page.url()).hash).toBe("");
});

test("a world is running only while it is stepped, and a stop does not claim to have stopped it", async () => {
  const server = await ownServer(...LIGHT, "--workers", "1", ...DASHBOARD);
  const worlds = await vector("Reach", 1, { address: server.address, stepSize: 1 });
  await worlds.reset();
  const page = await open(server.dashboardUrl);
  await textOf(page, "#phase").toBe("Waiting");
  const phaseAfterStep = () => worlds.step([INITIAL]).then(() => page.textContent("#phase"));
  await expect.poll(phaseAfterStep, PATIENCE).toBe("Running");

  await page.click("#stop");
  await textOf(page, "#unstopped").toContain("private worlds are not");
  await expect.poll(phaseAfterStep, PATIENCE).toBe("Running");
  await page.click("#reset");
  await textOf(page, "#unstopped").toBe("");

  await page.selectOption("#environment", { label: "The server's robot" });
  const robot = await connect(server);
  await robot.appendDesiredAction({});
  await textOf(page, runRow("controller")).toContain(`pid ${process.pid}`);
  await textOf(page, "#phase").toBe("Waiting");

  await page.click("#stop");
  await textOf(page, "#unstopped").toContain("private worlds are not");
  await server.stop();
  await textOf(page, "#unstopped").toBe("");
});

test("a refusal's banner stays as long as its cause, and no longer", async () => {
  const server = await ownServer("--driver", "examples/plugin.js", ...DASHBOARD);
  const robot = await connect(server);
  await robot.appendDesiredAction({});
  const page = await open(server.dashboardUrl);
  await textOf(page, "#phase").toBe("Running");
  const staysFor = async (text) => {
    for (let beats = 0; beats < 3; beats++) {
      await textOf(page, "#loop td").not.toBe(await page.textContent("#loop td"));
    }
    expect(await page.textContent("#refusal")).toContain(text);
  };
  await page.click("#reset");
  await textOf(page, "#refusal").toContain("is controlled by");
  await staysFor("is controlled by");
  await robot.endRun();
  await textOf(page, "#refusal").toBe("");

  // The server answers again at once, but the robot that should have stopped is still running.
  await robot.appendDesiredAction({});
  await textOf(page, "#phase").toBe("Running");
  await page.route("**/api/stop", (route) => route.abort());
  await page.click("#stop");
  await textOf(page, "#refusal").toContain("The emergency stop failed");
  await staysFor("The emergency stop failed");
  await robot.emergencyStop("by another way");
  await textOf(page, "#refusal").toBe("");

  await robot.reset();
  await robot.appendDesiredAction({});
  await textOf(page, "#phase").toBe("Running");
  await server.stop();
  await textOf(page, "#phase").toBe("No data");
  expect(await page.title()).toBe("No data · TriFinger");
});

test("the cameras' images show the outline of a tracked cube", async () => {
  const server = await ownServer(...DASHBOARD, ...LIGHT);
  const robot = await connect(server);
  const objectPose = { position: [0, 0, 0.0325], orientation: [0, 0, 0, 1], confidence: 0.9 };
  await robot.connection.call(CameraServiceService.publishFrame, {
    objectPoses: [],
    images: Buffer.alloc(3 * 270 * 270),
    objectPose,
  });
  await robot.appendDesiredActions([{}, {}]);
  const page = await open(server.dashboardUrl);
  await textOf(page, "#cameras-note").toContain("confidence 0.90");
  const litRows = await page.locator("#cameras canvas").evaluateAll((canvases) =>
    canvases.map((canvas) => {
      const { data } = canvas.getContext("2d").getImageData(0, 0, 270, 270);
      const lit = (red, i) => i % 4 === 0 && red > 127;
      return [data.findIndex(lit), data.findLastIndex(lit)].map((i) => Math.floor(i / (4 * 270)));
    }),
  );
  for (const [i, rows] of litRows.entries()) {
    const wanted = outlineOf(DEFAULT_RIG[i], CUBE, objectPose).flatMap((corners) =>
      corners.map(([, row]) => row),
    );
    expect(Math.abs(rows[0] - Math.min(...wanted)) + Math.abs(rows[1] - Math.max(...wanted))).toBeLessThan(3);
  }
});
