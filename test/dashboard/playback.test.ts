import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { expect, onTestFinished, test } from "vitest";
import { makeEnv } from "../../dist/src/gym/index.js";
import { CameraServiceService } from "../../src/gen/trifinger/v1/camera.js";
import { bluePixels, PATIENCE, runRow, sharedBrowser, textOf } from "../support/dashboard.js";
import { CLI, connect, INITIAL, ownServer, scratchFile } from "../support/server.js";

const open = sharedBrowser();
const LIGHT = ["--mode", "lockstep", "--driver", "examples/plugin.js"];

async function view(file, options) {
  const viewer = spawn(process.execPath, [CLI, "log", "view", file]);
  onTestFinished(() => viewer.kill("SIGKILL"));
  const [line] = await once(createInterface(viewer.stdout), "line");
  return { viewer, page: await open(/^dashboard on (\S+)$/.exec(line)[1], options) };
}

test("log view scrubs and plays through a recording's runs", async () => {
  const file = scratchFile("runs.mcap");
  const server = await ownServer(...LIGHT, "--record", file, "--record-images");
  const robot = await connect(server);
  // Raw images in which only the blue pixels are lit.
  const images = Buffer.alloc(3 * 270 * 270).map((_, i) => (i % 2 && Math.floor(i / 270) % 2 ? 255 : 0));
  await robot.connection.call(CameraServiceService.publishFrame, { objectPoses: [], images });
  await robot.appendDesiredActions(Array(500).fill({ position: INITIAL.with(0, 0.5) }));
  const upper = (await robot.getRobotObservation(400)).position[0];
  await robot.endRun();
  await robot.appendDesiredActions(Array(200).fill({}));
  await robot.emergencyStop("enough");
  await server.stop();

  const { viewer, page } = await view(file);
  await textOf(page, runRow("step")).toBe("0");
  expect(await page.isHidden("#stop")).toBe(true);
  await page.fill("#scrubber", "400");
  await textOf(page, runRow("step")).toBe("400");
  await expect
    .poll(async () => Number(await page.textContent(".chart output")), PATIENCE)
    .toBeCloseTo(upper, 2);
  await expect.poll(() => bluePixels(page, ".chart canvas"), PATIENCE).toBeGreaterThan(3);
  await expect.poll(() => bluePixels(page, "#cameras canvas"), PATIENCE).toBe(270 * 270);
  await textOf(page, "#phase").toBe("Paused");
  const whilePlaying = await page.evaluate(() => {
    document.querySelector("#play").click();
    return document.querySelector("#phase").textContent;
  });
  expect(whilePlaying).toBe("Playing");
  await textOf(page, "#reason").toContain("enough");
  await textOf(page, runRow("run")).toBe("2");
  await page.fill("#scrubber", "10");
  await textOf(page, "#phase").toBe("Paused");
  await textOf(page, runRow("run")).toBe("1");
  expect(await page.locator("#marks .run").count()).toBe(2);
  await page.click('#marks [title^="Run 2, by"]');
  await textOf(page, runRow("step")).toBe("0");
  await textOf(page, runRow("run")).toBe("2");
  await page.click('#marks .fault[title$="enough"]');
  await textOf(page, "#phase").toBe("Stopped");

  viewer.kill("SIGINT");
  expect(await once(viewer, "close")).toEqual([0, null]);
});

test("log view shows an episode's task, reward and return", async () => {
  const file = scratchFile("episode.mcap");
  const server = await ownServer("--record", file);
  const env = await makeEnv("TriFinger/Reach-v0", { address: server.address });
  await env.reset({ seed: 1 });
  const steps = [await env.step(Array(9).fill(0)), await env.step(Array(9).fill(0))];
  await env.close();
  await server.stop();

  const { page } = await view(file);
  await textOf(page, runRow("run")).toBe("1");
  await page.fill("#scrubber", String(steps[1].info.timeIndex));
  await textOf(page, runRow("step")).toBe("2");
  await textOf(page, runRow("task")).toBe("TriFinger/Reach-v0");
  const shown = async (selector) => Number((await page.textContent(selector)).replace("−", "-"));
  expect(await shown(runRow("return"))).toBeCloseTo(steps[0].reward + steps[1].reward, 1);
  await expect
    .poll(() => shown('.chart:has-text("reward") output'), PATIENCE)
    .toBeCloseTo(steps[1].reward, 2);
  expect(await page.getAttribute("#marks .run", "title")).toContain("seed 1: 2 steps");
});

test("close marks can each be reached, and playing ends with the viewer", async () => {
  const file = scratchFile("short-runs.mcap");
  const server = await ownServer(...LIGHT, "--record", file);
  const robot = await connect(server);
  for (const run of [1, 2, 3]) {
    await robot.appendDesiredActions(Array(5).fill({}));
    await robot.emergencyStop(`stop ${run}`);
    await robot.reset();
  }
  for (let i = 0; i < 10; i++) await robot.appendDesiredActions(Array(500).fill({}));
  await robot.endRun();
  await server.stop();

  const { viewer, page } = await view(file);
  await expect.poll(() => page.locator("#marks button").allTextContents(), PATIENCE).toEqual(["4", "3"]);
  // A click fails if another element covers its target.
  for (const run of ["2", "3", "4", "1"]) {
    await page.click("#marks .run");
    await textOf(page, runRow("run")).toBe(run);
  }
  for (const run of [1, 2, 3]) {
    await page.click("#marks .fault");
    await textOf(page, "#reason").toContain(`stop ${run}`);
  }

  await page.fill("#scrubber", "100");
  await textOf(page, "#phase").toBe("Paused");
  await page.click("#play");
  viewer.kill("SIGKILL");
  await textOf(page, "#phase").toBe("No data");
  expect(await page.textContent("#play")).toBe("Play");
});
