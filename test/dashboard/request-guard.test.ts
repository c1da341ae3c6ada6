import { hostname } from "node:os";
import { expect, test } from "vitest";
import { RequestGuard } from "../../src/dashboard/request-guard.js";

test.each([
  ["127.0.0.1", "127.0.0.1:8051", true],
  ["127.0.0.1", "LOCALHOST:9000", true],
  ["::1", "[::1]:8051", true],
  ["127.0.0.1", "192.0.2.7:8051", false],
  ["127.0.0.1", "site.example", false],
  ["127.0.0.1", "127.0.0.1.site.example", false],
  ["127.0.0.1", "site.example@localhost", false],
  ["127.0.0.1", undefined, false],
  ["0.0.0.0", "192.0.2.7:8051", true],
  ["::", "[2001:db8::7]:8051", true],
  ["0.0.0.0", `${hostname()}:8051`, true],
  ["0.0.0.0", `${hostname()}.site.example`, false],
  ["robot.example", "robot.example:8051", true],
  ["robot.example", "site.example:8051", false],
])("listening on %s, the host %s is accepted: %s", (listenHost, host, accepted) => {
  expect(new RequestGuard(listenHost).refusalOf({ host }) === undefined).toBe(accepted);
});

test.each([
  [{ origin: "http://localhost:8051", "sec-fetch-site": "same-origin" }, true],
  [{ "sec-fetch-site": "cross-site", "sec-fetch-dest": "document" }, true],
  [{ origin: "http://localhost:3000" }, false],
  [{ origin: "https://localhost:8051" }, false],
  [{ origin: "null" }, false],
  [{ "sec-fetch-site": "same-site", "sec-fetch-dest": "image" }, false],
])("a request with %j is accepted: %s", (headers, accepted) => {
  const refusal = new RequestGuard("127.0.0.1").refusalOf({ host: "localhost:8051", ...headers });
  expect(refusal === undefined).toBe(accepted);
});
