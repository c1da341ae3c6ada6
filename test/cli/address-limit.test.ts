import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { describe, expect, onTestFinished, test } from "vitest";
import { makeVecEnv } from "../../src/gym/index.js";
import { CLI } from "../support/server.js";

/** Node under `ulimit -v` of 16 GiB. */
function limited(...nodeArguments) {
  const line = ["-c", `ulimit -v ${16 * 2 ** 20} && exec "$@"`, "sh", process.execPath, ...nodeArguments];
  const child = spawn("sh", line, { stdio: ["ignore", "pipe", "ignore"] });
  onTestFinished(() => child.kill());
  return child;
}

async function limitedServer() {
  const child = limited(CLI, "serve", "--mode", "lockstep", "--port", "0", "--no-dashboard");
  const [line] = await once(createInterface(child.stdout), "line");
  return { child, address: line.split(" ").at(-1) };
}

/** Two environments at once, so that it takes two memories however many cores there are. */
const IN_PROCESS = `
  const { makeVecEnv } = await import("./dist/src/gym/index.js");
  const make = (simulator) => makeVecEnv("TriFinger/CubePush-v0", 8, { simulator });
  try {
    for (const env of [await make("fast"), await make("mujoco")]) await env.reset();
    console.log("it works");
  } catch (error) {
    console.log(String(error));
  }
  process.exit();`;

describe.runIf(process.platform === "linux")("under ulimit -v", () => {
  test("a server runs both simulators, and stops cleanly", async () => {
    const { child, address } = await limitedServer();
    for (const simulator of ["fast", "mujoco"]) {
      const worlds = await makeVecEnv("TriFinger/CubePush-v0", 8, { address, simulator });
      expect(await worlds.reset()).toHaveLength(8);
      await worlds.close();
    }
    child.kill();
    expect(await once(child, "close")).toEqual([0, null]);
  });

  test("no server outlives the process that was started", async () => {
    const { child } = await limitedServer();
    child.kill("SIGKILL");
    // This waits for all who hold its standard output.
    expect(await once(child, "close")).toEqual([null, "SIGKILL"]);
  });

  test("a command keeps its exit code", async () => {
    expect(await once(limited(CLI, "check", "absent.yml"), "close")).toEqual([1, null]);
  });

  test("a program that simulates in its own process is told the flag, with which it works", async () => {
    const output = async (...flags) =>
      (await limited(...flags, "--input-type=module", "-e", IN_PROCESS).stdout.toArray()).join("");
    const [, flag] = /^LimitExceededError: .*16 GiB.*ulimit -v.*NODE_OPTIONS=(\S+),/.exec(await output());
    expect(await output(flag)).toBe("it works\n");
  });
});
