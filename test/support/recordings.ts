import { expect, onTestFinished } from "vitest";
import { Recording } from "../../src/recording/index.js";
import { INITIAL, ownServer, scratchFile, trifinger } from "./server.js";

/** Written by release 0.1.0, in format 1. Never replace it: every later release must read it. */
export const FIXTURE = "test/recording/format-1.mcap";

export const sway = (count, from = 0) =>
  Array.from({ length: count }, (_, i) => ({
    position: INITIAL.map((q) => q + 0.3 * Math.sin((from + i) / 100)),
  }));

export async function recordingServer(...serveArguments) {
  const path = scratchFile("robot.mcap");
  return Object.assign(await ownServer("--record", path, ...serveArguments), { path });
}

export async function opened(path) {
  const recording = await Recording.open(path);
  onTestFinished(() => recording.close());
  return recording;
}

export async function replayed(path, ...options) {
  const { code, stdout, stderr } = await trifinger("log", "replay", path, "--json", ...options);
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

export async function toArray(items) {
  const array = [];
  for await (const item of items) array.push(item);
  return array;
}
