import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer, request as httpRequest } from "node:http";
import { request as httpsRequest } from "node:https";
import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";
import { describe, expect, onTestFinished, test } from "vitest";
import { DEFAULT_DASHBOARD_PORT } from "../../src/common/address.js";
import { tipPositions } from "../../src/robot/kinematics.js";
import { PRO } from "../../src/robot/models/pro.js";
import { DASHBOARD, messagesUntil, PATIENCE } from "../support/dashboard.js";
import { single, vector } from "../support/envs.js";
import { CLI, connect, INITIAL, ownServer, scratchFile, sharedServer, trifinger } from "../support/server.js";
import { ONE_JOINT_RIG } from "../support/user-files.js";

const PLUGIN = ["--driver", "examples/plugin.js"];

/** `fetch` would not send these headers. */
async function ask({ dashboardUrl }, call, headers = {}, tls = {}) {
  const [method, path] = call.split(" ");
  const request = dashboardUrl.startsWith("https") ? httpsRequest : httpRequest;
  const [response] = await once(request(dashboardUrl + path, { method, headers, ...tls }).end(), "response");
  const endless = response.headers["content-type"] === "text/event-stream";
  const text = endless ? "" : (await response.toArray()).join("");
  response.destroy();
  return { status: response.statusCode, headers: response.headers, text };
}

describe("a realtime server", () => {
  const shared = sharedServer(...PLUGIN, ...DASHBOARD);

  test("refuses other sites and bad requests, and the run goes on", async () => {
    const { server } = shared;
    const robot = await connect(server);
    await robot.appendDesiredAction({ position: INITIAL });
    const refused = [
      ["POST /api/stop", { origin: "http://site.example" }, 403, "another site"],
      ["POST /api/stop", { host: "site.example" }, 403, "Host header"],
      ["GET /metrics", { host: "site.example" }, 403, "Host header"],
      ["GET /api/stop", {}, 404, "no such"],
      ["GET /api/stream?world=first", {}, 400, "such as 1.0"],
      ["GET /api/images?frame=AAAA", {}, 400, "name no frame"],
      ["POST /api/reset", {}, 409, "is controlled by"],
      ["POST /api/demo", {}, 409, "needs a simulated robot with the cube"],
    ];
    for (const [call, headers, status, text] of refused) {
      expect(await ask(server, call, headers)).toMatchObject({ status, text: expect.stringContaining(text) });
    }
    expect((await robot.getState()).phase).toBe("running");
    expect((await ask(server, "GET /")).headers["content-security-policy"]).toContain("default-src 'none'");
    expect((await ask(server, "GET /licenses.txt")).text).toMatch(/^three .*^uplot /ms);

    const { text } = await ask(server, "GET /metrics");
    expect(text).toContain('trifinger_phase{phase="running"} 1\n');
    expect(text).toMatch(/^trifinger_loop_cycles_total [1-9]/m);
    expect(text).toMatch(/^trifinger_joint_position_radians\{joint="finger120_lower"\} -1.7/m);
  });

  test("shows the goal of the environment that is running, and only then", async () => {
    const { server } = shared;
    const tips = new Float64Array(9);
    tipPositions(PRO, INITIAL, tips);
    const goal = [0, 3, 6].map((at) => [...tips.subarray(at, at + 3)]);
    const env = await single("Reach", { address: server.address });
    await env.reset({ goal });
    const frame = async () => (await messagesUntil(server, (message) => message.frame)).at(-1).frame;
    expect((await frame()).goal).toEqual({ pointsM: goal });
    await ask(server, "POST /api/stop");
    await ask(server, "POST /api/reset");
    await (await connect(server)).appendDesiredAction({});
    expect(await frame()).toMatchObject({ state: { phase: 4 } });
    expect((await frame()).goal).toBeUndefined();
  });

  test("takes 16 pages, can still be stopped, and frees the place of one that leaves", async () => {
    const { server } = shared;
    const pages = [];
    const admitted = async () => {
      const page = await fetch(`${server.dashboardUrl}/api/stream`);
      return page.ok && pages.push(page) > 0;
    };
    for (let i = 0; i < 16; i++) await expect.poll(admitted, PATIENCE).toBe(true);
    expect(await ask(server, "GET /api/stream")).toMatchObject({ status: 429 });
    expect(await ask(server, "POST /api/stop")).toMatchObject({ status: 204 });
    await pages.pop().body.cancel();
    await expect.poll(admitted, PATIENCE).toBe(true);
    for (const page of pages) await page.body.cancel();
  });

  test.each(["realtime", "lockstep"])(
    "whose dashboard port is asked for again makes a one-line error in %s mode",
    async (mode) => {
      const { host, port } = new URL(shared.server.dashboardUrl);
      const result = await trifinger(
        "serve",
        ...PLUGIN,
        "--mode",
        mode,
        "--port",
        "0",
        "--dashboard-port",
        port,
      );
      const line = new RegExp(`^error: --dashboard-port: cannot listen on ${host}: the port is taken.*\n$`);
      expect(result).toEqual({ code: 1, stdout: "", stderr: expect.stringMatching(line) });
    },
  );
});

test("a new stream has the steps that are kept, with the boards and sensors", async () => {
  const config = scratchFile(
    "sensors.yml",
    `${ONE_JOINT_RIG}force_torque_sensors: [{ bus: can6, address: 13, full_scale: [100, 100, 200, 4, 4, 2] }]
motor_temperature_sensors: [{ joint: 0, bus: can0, address: 2, type: pt1000, warning_C: 50, limit_C: 80 }]`,
  );
  const server = await ownServer(
    "--driver",
    "can-emulated",
    "--mode",
    "lockstep",
    "--config",
    config,
    ...DASHBOARD,
  );
  const robot = await connect(server);
  await robot.appendDesiredActions(Array(101).fill({ torque: [1] }));
  const [{ setup }, { frame, server: state }] = await messagesUntil(server, (message) => message.frame);
  expect(setup).toMatchObject({ temperatureSensors: [{ joint: 0, limitC: 80 }], live: { hasDemo: false } });
  expect(frame.samples.map(({ timeS }) => Math.round(1000 * timeS))).toEqual(
    Array.from({ length: 21 }, (_, i) => 5 * i),
  );
  const { desiredTorque, appliedTorque, target } = frame.samples[10];
  expect([desiredTorque[0], target[0]]).toEqual([1, null]);
  expect(appliedTorque[0]).toBeCloseTo((await robot.getAppliedAction(50)).torque[0], 3);
  expect(frame.now).toMatchObject({ motorTemperature: [expect.any(Number)], wrench: { length: 6 } });
  expect(state.devices.filter(({ code }) => code === "board")).toHaveLength(1);
  expect((await ask(server, "GET /metrics")).text).toMatch(
    /^trifinger_motor_temperature_celsius\{joint="joint0"\} \d/m,
  );
});

test("tokens cover the data, the buttons and the metrics, over TLS", async () => {
  const tokens = { none: "", read: "read-token-0123456789", control: "control-token-0123456789" };
  const [cert, key] = [scratchFile("cert.pem"), scratchFile("key.pem")];
  const request =
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=robot -addext subjectAltName=DNS:robot.example";
  execFileSync("openssl", [...request.split(" "), "-keyout", key, "-out", cert], { stdio: "pipe" });
  const server = await ownServer(
    ...[...PLUGIN, "--mode", "lockstep", "--tls-cert", cert, "--tls-key", key, ...DASHBOARD],
    ...["--token-file", scratchFile("a", tokens.control), "--read-token-file", scratchFile("b", tokens.read)],
  );
  const statusesOf = async (call) => {
    const statuses = [];
    for (const token of Object.values(tokens)) {
      const headers = {
        host: "robot.example",
        origin: "https://robot.example",
        authorization: `Bearer ${token}`,
      };
      statuses.push((await ask(server, call, headers, { ca: readFileSync(cert) })).status);
    }
    return statuses;
  };
  expect(await statusesOf("GET /")).toEqual([200, 200, 200]);
  expect(await statusesOf("GET /api/stream")).toEqual([401, 200, 200]);
  expect(await statusesOf("GET /api/images")).toEqual([401, 409, 409]);
  expect(await statusesOf("GET /metrics")).toEqual([401, 200, 200]);
  expect(await statusesOf("POST /api/stop")).toEqual([401, 204, 204]);
  expect(await statusesOf("POST /api/reset")).toEqual([401, 403, 204]);
  expect(await statusesOf("POST /api/demo")).toEqual([401, 403, 409]);
});

test("the demo runs with its caller's token, and its outcome is a diagnostic", async () => {
  const token = "control-token-0123456789";
  const server = await ownServer("--mode", "lockstep", "--token-file", scratchFile("a", token), ...DASHBOARD);
  const press = () => ask(server, "POST /api/demo", { authorization: `Bearer ${token}` });
  expect([(await press()).status, (await press()).status]).toEqual([204, 409]);
  await expect.poll(() => server.log, PATIENCE).toMatch(/"code":"demo","msg":"Lifted the cube/);
});

test("when the default port is taken, the dashboard moves and says so", async () => {
  // If this fails, someone else has the port, which serves as well.
  const squatter = createServer()
    .on("error", () => {})
    .listen(DEFAULT_DASHBOARD_PORT, "127.0.0.1");
  onTestFinished(() => squatter.close());
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");

  const child = spawn(process.execPath, [CLI, "serve", ...PLUGIN, "--mode", "lockstep", "--port", port]);
  onTestFinished(() => child.kill());
  const warned = once(createInterface(child.stderr), "line");
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  expect((await lines.next()).value).toBe(`listening on 127.0.0.1:${port}`);
  const [, dashboardUrl] = /^dashboard on (http:\S+)$/.exec((await lines.next()).value);
  expect((await warned)[0]).toContain(
    `${DEFAULT_DASHBOARD_PORT} is taken, so the dashboard is on ${dashboardUrl};`,
  );
  expect((await ask({ dashboardUrl }, "GET /")).status).toBe(200);
});

/** The example plug-in, whose every measurement keeps its thread busy. */
function slowDriver(busyMs) {
  const source = `import create from ${JSON.stringify(pathToFileURL("examples/plugin.js").href)};
    const never = new Int32Array(new SharedArrayBuffer(4));
    export default (context) => {
      const fast = create(context);
      return { ...fast, observe: (out) => { Atomics.wait(never, 0, 0, ${busyMs}); fast.observe(out); } };
    };`;
  return ["--driver", scratchFile("slow.mjs", source)];
}

test("lateness beyond 10 ms shows in the state and the metrics", async () => {
  const server = await ownServer(...slowDriver(25), ...DASHBOARD);
  const robot = await connect(server);
  await expect
    .poll(async () => (await robot.getState()).timing.latenessP50Us, PATIENCE)
    .toBeGreaterThan(20_000);
  const { text } = await ask(server, "GET /metrics");
  expect(Number(/lateness_seconds{statistic="p99"} (\S+)/.exec(text)[1])).toBeGreaterThan(0.02);
});

test("the page hears from the server while its world's thread is busy", async () => {
  const server = await ownServer(...slowDriver(10), "--mode", "lockstep", "--workers", "1", ...DASHBOARD);
  const worlds = await vector("Reach", 2, { address: server.address, stepSize: 50 });
  await worlds.reset();
  const stepped = worlds.step([INITIAL, INITIAL]);
  const messages = await messagesUntil(server, ({ frame }) => frame?.score.step === 1, "?world=1.1");
  expect(messages.some(({ frame, server }) => server && !frame)).toBe(true);
  const { reward } = (await stepped)[1];
  expect(messages.at(-1).frame.score).toEqual({ step: 1, reward, success: false });
});

test("an environment's reward shows while it has a realtime robot", async () => {
  const server = await ownServer(...PLUGIN, ...DASHBOARD);
  const env = await single("Reach", { address: server.address });
  await env.reset({ seed: 0 });
  const { reward } = await env.step(INITIAL);
  const messages = await messagesUntil(server, ({ frame }) => frame);
  expect(messages.at(-1).frame.score).toEqual({ step: expect.any(Number), reward, success: false });
});

test("a world counts its episode's own steps, however they lie on the robot's", async () => {
  const server = await ownServer(...PLUGIN, "--mode", "lockstep", "--workers", "1", ...DASHBOARD);
  const cases = [
    ["Reach", { stepSize: 7 }],
    ["Reach", { stepSize: 1, observeNextStep: true }],
    ["CubePush", { simulator: "fast", actionType: "position" }],
    ["CubePush", { simulator: "fast", actionType: "position", observeNextStep: true }],
  ];
  for (const [i, [name, options]] of cases.entries()) {
    const env = await single(name, { address: server.address, ...options });
    const step = async () =>
      (await messagesUntil(server, ({ frame }) => frame, `?world=${i + 1}.0`)).at(-1).frame.score.step;
    await env.reset();
    expect(await step()).toBe(0);
    for (let steps = 0; steps < 3; steps++) await env.step(INITIAL);
    expect(await step()).toBe(3);
  }
});
