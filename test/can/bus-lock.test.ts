import { spawn } from "node:child_process";
import { once } from "node:events";
import { describe, expect, onTestFinished, test } from "vitest";
import { lockBus } from "../../src/can/bus-lock.js";

describe.runIf(process.platform === "linux")("a bus's lock", () => {
  const bus = `lock${process.pid}`;

  test("is held once, for that bus alone, and can be taken again when it is released", async () => {
    const release = await lockBus(bus, "trifinger serve");
    await expect(lockBus(bus, "trifinger can calibrate")).rejects.toThrow(
      `${bus} is in use by trifinger serve (process ${process.pid})`,
    );
    (await lockBus(`${bus}0`, "trifinger serve"))();
    release();
    (await lockBus(bus, "trifinger serve"))();
  });

  test("names a holder that is frozen, and does not outlive one that is killed", async () => {
    const script = `import { lockBus } from "./dist/src/can/bus-lock.js";
await lockBus("${bus}", "trifinger can calibrate");
console.log("locked");
process.stdin.resume();`;
    const holder = spawn(process.execPath, ["--input-type=module", "-e", script]);
    onTestFinished(() => holder.kill("SIGKILL"));
    await once(holder.stdout, "data");
    holder.kill("SIGSTOP");
    await expect(lockBus(bus, "trifinger serve")).rejects.toThrow(`can calibrate (process ${holder.pid})`);
    holder.kill("SIGKILL");
    await once(holder, "exit");
    (await lockBus(bus, "trifinger serve"))();
  });
});
