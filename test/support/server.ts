import { execFile } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, onTestFinished } from "vitest";
import { startPrivateServer } from "../../dist/src/cli/private-server.js";
import { TriFingerPlatformFrontend } from "../../src/client/index.js";

export const CLI = "dist/src/cli/main.js";
export const INITIAL = [0, 0.9, -1.7, 0, 0.9, -1.7, 0, 0.9, -1.7];

/** A server for the tests of one file or block. */
export function sharedServer(...serveArguments) {
  const shared = {};
  beforeAll(async () => {
    shared.server = await startPrivateServer(serveArguments);
    shared.address = shared.server.address;
  });
  afterAll(() => shared.server?.stop());
  return shared;
}

/** A server for this test. */
export async function ownServer(...serveArguments) {
  const server = await startPrivateServer(serveArguments);
  onTestFinished(() => server.stop());
  return server;
}

export async function connect({ address }, frontendClass = TriFingerPlatformFrontend) {
  const robot = await frontendClass.connect(address);
  onTestFinished(() => robot.close());
  return robot;
}

export function runNode(nodeArguments, env = {}) {
  return new Promise((resolve) => {
    execFile(process.execPath, nodeArguments, { env: { ...process.env, ...env } }, (error, stdout, stderr) =>
      resolve({ code: error ? error.code : 0, stdout, stderr }),
    );
  });
}

export const trifinger = (...cliArguments) => runNode([CLI, ...cliArguments]);

export function scratchFile(name, content) {
  const folder = mkdtempSync(join(tmpdir(), "trifinger-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  if (content !== undefined) writeFileSync(join(folder, name), content);
  return join(folder, name);
}
