import fc from "fast-check";
import { expect, test } from "vitest";
import { parseShallowJson } from "../../src/common/nesting.js";
import { listEnvs, makeEnv } from "../../src/gym/index.js";
import { openTransport } from "../../src/gym/transport.js";
import { ownServer } from "../support/server.js";

const TOO_DEEP = {
  reason: "INVALID_ARGUMENT",
  message: expect.stringContaining("nested more than 64 levels"),
};

test("brackets count only outside strings", () => {
  const text = fc.string({ unit: fc.constantFrom(...'[]{}"\\a'), size: "large" });
  const property = fc.property(text, text, (first, last) => {
    const nested = (depth) =>
      JSON.stringify([first, JSON.parse(`${"[".repeat(depth)}${"]".repeat(depth)}`), last]);
    expect(parseShallowJson("it", nested(63))[2]).toBe(last);
    expect(() => parseShallowJson("it", nested(64))).toThrow("it is nested more than 64");
  });
  fc.assert(property, { seed: 1 });
});

test("a client refuses an option that contains itself", async () => {
  const randomization = {};
  randomization.base = randomization;
  await expect(makeEnv("TriFinger/Reach-v0", { randomization })).rejects.toMatchObject(TOO_DEEP);
});

test("a server refuses deep options, and goes on", async () => {
  const { address } = await ownServer("--mode", "lockstep");
  const transport = await openTransport({ address });
  const optionsJson = `${'{"randomization":'.repeat(20_000)}1${"}".repeat(20_000)}`;
  const request = { id: "TriFinger/Reach-v0", count: 1, autoreset: 0, packed: false, optionsJson };
  await expect(transport.call("createEnvironment", request)).rejects.toMatchObject(TOO_DEEP);
  await transport.close();
  expect(await listEnvs({ address })).not.toHaveLength(0);
});
