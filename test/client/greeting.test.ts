import { expect, test, vi } from "vitest";
import { greet } from "../../src/client/greeting.js";
import { VERSION } from "../../src/common/version.js";

test.each([
  [VERSION, []],
  ["99.0.0", [[expect.stringContaining(`is trifinger-rpc 99.0.0, but this client is ${VERSION}`)]]],
])("a server of release %s", async (serverVersion, warnings) => {
  const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  await greet({ address: "robot:1", call: async () => ({ serverVersion, jointNames: [] }) });
  expect(warn.mock.calls).toEqual(warnings);
  warn.mockRestore();
});
