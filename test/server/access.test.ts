import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createConnection } from "node:net";
import { credentials, loadPackageDefinition } from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";
import { expect, onTestFinished, test } from "vitest";
import * as client from "../../src/client/index.js";
import { makeEnv } from "../../src/gym/index.js";
import { ownServer, scratchFile, sharedServer, trifinger } from "../support/server.js";

const [CONTROL, READ] = ["control-token-0123456789", "read-token-0123456789"];
const LIGHT = ["--mode", "lockstep", "--driver", "examples/plugin.js"];

async function connectAs({ address }, options, frontendClass = client.TriFingerPlatformFrontend) {
  const robot = await frontendClass.connect(address, options);
  onTestFinished(() => robot.close());
  return robot;
}

test("the control token does everything, and the read-only one watches and stops", async () => {
  const recording = scratchFile("run.mcap");
  const utf16 = Buffer.from(`\ufeff${READ}\r\n`, "utf16le");
  const server = await ownServer(
    ...LIGHT,
    "--token-file",
    scratchFile("a", `${CONTROL}\n`),
    "--read-token-file",
    scratchFile("b", utf16),
    "--record",
    recording,
  );
  await expect(connectAs(server, {})).rejects.toThrow(/needs a token; set TRIFINGER_TOKEN/);
  await expect(connectAs(server, { token: `${CONTROL}x` })).rejects.toThrow(client.UnauthenticatedError);

  const controller = await connectAs(server, { token: CONTROL });
  const reader = await connectAs(server, { token: READ }, client.CommandFrontend);
  const steps = await reader.watchSteps({ every: 1 });
  await controller.appendDesiredAction({});
  expect([(await reader.getStep(0)).t, (await steps.next()).value.t]).toEqual([0, 0]);
  const forbidden = [
    () => reader.appendDesiredAction({}),
    () => reader.pulse(),
    () => reader.reset(),
    () => makeEnv("TriFinger/Reach-v0", { address: server.address, token: READ }),
  ];
  for (const call of forbidden) await expect(call()).rejects.toThrow(client.PermissionDeniedError);
  await reader.emergencyStop();
  await expect(controller.appendDesiredAction({})).rejects.toThrow(client.RobotError);

  // A stream needs a token too.
  const { RobotService } = loadPackageDefinition(
    loadSync("trifinger/v1/robot.proto", { includeDirs: ["proto"] }),
  ).trifinger.v1;
  const stranger = new RobotService(server.address, credentials.createInsecure());
  await expect(stranger.WatchSteps({}).toArray()).rejects.toThrow("UNAUTHENTICATED");
  await expect(stranger.Control().toArray()).rejects.toThrow("UNAUTHENTICATED");
  stranger.close();

  await Promise.all([controller.close(), reader.close()]);
  await server.stop();
  for (const written of [server.log, readFileSync(recording, "latin1")]) {
    expect(written).toContain("emergency stop");
    expect(written).not.toMatch(/token-0123/);
  }
});

test("over TLS a controller is known by its connection as ever, and a client must trust the certificate", async () => {
  const [cert, key] = [scratchFile("cert.pem"), scratchFile("key.pem")];
  const request =
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=robot -addext subjectAltName=IP:127.0.0.1";
  execFileSync("openssl", [...request.split(" "), "-keyout", key, "-out", cert], { stdio: "pipe" });
  const server = await ownServer(...LIGHT, "--tls-cert", cert, "--tls-key", key);
  for (const tls of [false, true]) await expect(connectAs(server, { tls })).rejects.toThrow("agree on TLS");

  const robot = await connectAs(server, { tls: cert }, client.CommandFrontend);
  const other = await connectAs(server, { tls: cert });
  await robot.pulse();
  await expect(other.appendDesiredAction({})).rejects.toThrow(client.RobotBusyError);
  robot.connection.close();
  await expect.poll(async () => (await other.getState()).endReason).toMatch("lost");
});

test.each([
  [() => ["--host", "0.0.0.0"], "pass --token-file, or --insecure"],
  [() => ["--token-file", scratchFile("t", "short")], "16 or more"],
  [() => ["--read-token-file", scratchFile("t", READ)], "add --token-file"],
  [() => ["--tls-cert", scratchFile("c", "x"), "--tls-key", scratchFile("k", "x")], "not a PEM certificate"],
])("unsafe or broken network flags are refused (%#)", async (flags, message) => {
  const { code, stderr } = await trifinger("serve", "--port", "0", ...flags());
  expect([code, stderr]).toEqual([1, expect.stringContaining(message)]);
});

const open = sharedServer(...LIGHT);

test("waiting calls are limited per connection, freed when given up, and never block an emergency stop", async () => {
  const robot = await connectAs(open, {});
  await robot.appendDesiredAction({});
  const stops = Array.from({ length: 1024 }, () => new AbortController());
  const waiting = Promise.allSettled(stops.map(({ signal }) => robot.getSteps(5000, 1, { signal })));
  await expect(robot.getState()).rejects.toThrow("1024 calls waiting");
  stops[0].abort();
  await expect.poll(() => robot.getState().then(() => "free", String)).toBe("free");
  const last = expect(robot.getSteps(5000, 1)).rejects.toThrow("emergency stop");
  await robot.emergencyStop();
  await Promise.all([waiting, last]);
  await robot.reset();
});

test("streams are limited, and the limit does not keep a controller out", async () => {
  const reader = await connectAs(open, {});
  const stops = Array.from({ length: 512 }, () => new AbortController());
  await Promise.all(stops.map(({ signal }) => reader.watchDiagnostics({ signal })));
  await expect(reader.watchSteps()).rejects.toThrow("512 streams open");
  expect(await (await connectAs(open, {})).appendDesiredAction({})).toBe(0);
  for (const stop of stops) stop.abort();
  await expect
    .poll(() => reader.watchSteps().then((steps) => steps.return(), String))
    .toEqual({ done: true });
});

test("connections are limited, and neither silent ones nor the limit keep out an emergency stop", async () => {
  const server = await ownServer(...LIGHT, "--max-connections", "2", "--dashboard-port", "0");
  const [controller, reader] = [await connectAs(server, {}), await connectAs(server, {})];
  await controller.appendDesiredAction({});
  for (const port of [server.address.split(":")[1], new URL(server.dashboardUrl).port]) {
    const silent = [];
    onTestFinished(() => silent.map((socket) => socket.destroy()));
    while (silent.length <= 256) {
      silent.push(createConnection(port, "127.0.0.1").resume());
      await once(silent.at(-1), "connect");
    }
    await expect.poll(() => silent[0].closed).toBe(true);
    expect(silent[1].closed).toBe(false);
  }
  expect(await controller.appendDesiredAction({})).toBe(1);

  const third = await connectAs(server, {});
  await expect(third.getState()).rejects.toThrow("limit of 2 connections");
  await third.emergencyStop();
  await expect(controller.appendDesiredAction({})).rejects.toThrow(client.RobotError);
  expect((await fetch(`${server.dashboardUrl}/api/stop`, { method: "POST" })).status).toBe(204);
  await reader.close();
  await expect.poll(() => third.getState().then(({ run }) => run, String)).toBe(1);
});
