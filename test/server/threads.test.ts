import { spawn } from "node:child_process";
import { once } from "node:events";
import { expect, onTestFinished, test } from "vitest";
import { CLI, connect } from "../support/server.js";

/** A server whose standard error nobody reads. */
async function serve(nodeArguments, serveArguments, env = {}) {
  const command = [
    ...nodeArguments,
    CLI,
    "serve",
    "--port",
    "0",
    "--driver",
    "examples/plugin.js",
    ...serveArguments,
  ];
  const child = spawn(process.execPath, command, { env: { ...process.env, ...env } });
  onTestFinished(() => child.kill("SIGKILL"));
  const [line] = await once(child.stdout, "data");
  return { child, address: /listening on (\S+)/.exec(line)[1] };
}

test("a stalled gRPC thread cuts the torque", async () => {
  const server = await serve(["--import", "./test/support/crash-worker.js"], [], { TEST_HANG_MS: "4000" });
  const robot = await connect(server);
  await robot.appendDesiredAction({ position: robot.info.initialPositionRad });
  server.child.kill("SIGUSR2");
  const error = async () => (await robot.getState()).status.errorMessage;
  await expect.poll(error, { timeout: 30_000 }).toMatch("the gRPC thread has stalled");
});

test("a log that nobody reads does not stop the server", async () => {
  const robot = await connect(await serve([], ["--mode", "lockstep"]));
  for (let run = 0; run < 1000; run++) {
    await robot.reset();
    await robot.appendDesiredAction({});
    await robot.emergencyStop("x".repeat(200));
  }
  expect((await robot.getState()).run).toBe(1000);
});
