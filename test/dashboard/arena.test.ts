import { expect, test } from "vitest";
import { DASHBOARD, messagesUntil, PATIENCE, sharedBrowser, textOf } from "../support/dashboard.js";
import { vector } from "../support/envs.js";
import { sharedServer } from "../support/server.js";

const open = sharedBrowser();
const shared = sharedServer("--driver", "fast", "--mode", "lockstep", "--workers", "1", ...DASHBOARD);

/** How many of the 3D view's pixels pass a test, and the size of the box around them. */
async function patchOf(page, wanted) {
  const png = await page.locator("#view").screenshot();
  const { width, hex } = await page.evaluate(
    async (bytes) => {
      const image = await createImageBitmap(new Blob([new Uint8Array(bytes)]));
      const context = new OffscreenCanvas(image.width, image.height).getContext("2d");
      context.drawImage(image, 0, 0);
      const { data } = context.getImageData(0, 0, image.width, image.height);
      return {
        width: image.width,
        hex: Array.from(data, (byte) => byte.toString(16).padStart(2, "0")).join(""),
      };
    },
    [...png],
  );
  const data = Buffer.from(hex, "hex");
  const [xs, ys] = [[], []];
  for (let i = 0; i < data.length / 4; i++) {
    if (!wanted(data[4 * i], data[4 * i + 1], data[4 * i + 2])) continue;
    xs.push(i % width);
    ys.push(Math.floor(i / width));
  }
  const spanOf = (values) => Math.max(...values) - Math.min(...values) + 1;
  return { count: xs.length, width: spanOf(xs), height: spanOf(ys) };
}

const isGoal = (r, g, b) => Math.hypot(r - 0x6f, g - 0xcf, b - 0x97) < 25;

test.each([
  ["CubePush", {}, 40],
  ["MoveCube", { difficulty: 4 }, 150],
])("%s's goal shows when the cube lies right on it", async (name, options, pixels) => {
  const { address, dashboardUrl } = shared.server;
  const worlds = await vector(name, 1, { address, ...options });
  const pose = { position: [0.02, 0.06, 0.0325], orientation: [0, 0, 0, 1] };
  await worlds.reset({ goal: pose, objectPose: pose });
  const page = await open(dashboardUrl, { webgl: true });
  await expect.poll(async () => (await patchOf(page, isGoal)).count, PATIENCE).toBeGreaterThan(pixels);
});

/** A page that is sent the server's own messages, but with another scene. */
async function pageWith(changeScene, objectPoses) {
  const messages = await messagesUntil(shared.server, ({ frame }) => frame);
  messages[0].setup.scene = changeScene(messages[0].setup.scene);
  messages.at(-1).frame.now.objectPoses = objectPoses;
  const page = await open(shared.server.dashboardUrl, { webgl: true });
  const body = messages.map((message) => `data: ${JSON.stringify(message)}\n\n`).join("");
  await page.route("**/api/stream*", (route) => route.fulfill({ body }));
  await page.reload();
  return page;
}

test("the page draws whatever robot and objects the server describes", async () => {
  const objects = [
    { shape: "sphere", sizeM: [0.06, 0.06, 0.06], colors: ["#ff0000"] },
    { shape: "capsule", sizeM: [0.02, 0.02, 0.08], colors: ["#0000ff"] },
    { shape: "box", sizeM: [0.08, 0.02, 0.02], colors: ["#ffff00"] },
  ];
  const page = await pageWith(
    ({ robot, arena }) => ({
      robot: { ...robot, links: robot.links.map((link) => ({ ...link, color: "#00ffff" })) },
      arena,
      objects,
    }),
    [-0.1, 0, 0.1].flatMap((x) => [x, -0.17, 0.04, 0, 0, 0, 1]),
  );
  const lit =
    (red, green, blue) =>
    (...rgb) =>
      [red, green, blue].every((on, i) => (on ? rgb[i] > 60 : rgb[i] < 15));
  await expect.poll(async () => (await patchOf(page, lit(0, 1, 1))).count, PATIENCE).toBeGreaterThan(1000);
  const [ball, capsule, box] = [
    await patchOf(page, lit(1, 0, 0)),
    await patchOf(page, lit(0, 0, 1)),
    await patchOf(page, lit(1, 1, 0)),
  ];
  expect(ball.count / (ball.width * ball.height)).toBeCloseTo(Math.PI / 4, 1);
  expect(capsule.height).toBeGreaterThan(3 * capsule.width);
  expect(box.width).toBeGreaterThan(2 * box.height);
});

test("a robot of unknown geometry keeps the rest of the page", async () => {
  const page = await pageWith(() => undefined, []);
  await textOf(page, "#view-note").toContain("robot_model");
  await textOf(page, "#phase").toBe("Idle");
});
