import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, beforeEach, expect, onTestFinished } from "vitest";

export const DASHBOARD = ["--dashboard-port", "0"];
export const PATIENCE = { timeout: 45_000, interval: 25 };
const QUIET = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--disable-quic",
];

const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);

/** One Chromium for a file's tests. Each page fails its test if it throws or breaks its security policy. */
export function sharedBrowser() {
  let browser;
  beforeAll(async () => {
    if (executablePath) browser = await chromium.launch({ executablePath, args: QUIET });
  });
  beforeEach(({ skip }) => {
    if (browser) return;
    const reason = "these tests need chromium on PATH, or its path in CHROMIUM";
    if (process.env.CI) throw new Error(reason);
    skip(reason);
  });
  afterAll(() => browser?.close());

  /** Drawing in 3D with no GPU is slow, so a page gets WebGL only if it asks. */
  return async (url, { webgl = false, width = 1280 } = {}) => {
    const page = await browser.newPage({ viewport: { width, height: 720 }, ignoreHTTPSErrors: true });
    const problems = [];
    page.setDefaultTimeout(PATIENCE.timeout);
    page.on("pageerror", (error) => problems.push(error.stack));
    page.on(
      "console",
      (message) => /Security Policy|Trusted/.test(message.text()) && problems.push(message.text()),
    );
    onTestFinished(async () => {
      await page.close();
      expect(problems).toEqual([]);
    });
    if (!webgl) {
      await page.addInitScript(() => {
        const { getContext } = HTMLCanvasElement.prototype;
        HTMLCanvasElement.prototype.getContext = function (kind) {
          return kind === "2d" ? getContext.call(this, kind) : null;
        };
      });
    }
    await page.goto(url);
    return page;
  };
}

export const textOf = (page, selector) => expect.poll(() => page.textContent(selector), PATIENCE);
export const runRow = (name) => `#run tr:has(th:text-is("${name}")) td`;

/** Reads the event stream until a message satisfies `wanted`, and returns all up to that one. */
export async function messagesUntil({ dashboardUrl }, wanted, query = "") {
  const { body } = await fetch(`${dashboardUrl}/api/stream${query}`);
  const messages = [];
  let text = "";
  for await (const chunk of body.pipeThrough(new TextDecoderStream())) {
    const events = (text + chunk).split("\n\n");
    text = events.pop();
    for (const event of events) {
      messages.push(JSON.parse(event.replace(/^data: /, "")));
      if (wanted(messages.at(-1))) return messages;
    }
  }
  throw new Error("the stream ended");
}

/** How many of a 2D canvas's pixels are mostly blue, as a plot's line and the cube's top are. */
export const bluePixels = (page, selector) =>
  page
    .locator(selector)
    .first()
    .evaluate((canvas) => {
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      return data.filter((red, i) => i % 4 === 0 && data[i + 2] > red + 80).length;
    });
