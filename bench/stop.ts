/** How soon an emergency stop cuts the torque, while four clients in another process keep the server as busy as they can. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { unixNowMs } from "../src/backend/clock.js";
import type { PrivateServer } from "../src/cli/private-server.js";
import { Connection } from "../src/client/connection.js";
import { RobotBusyError, RobotError } from "../src/common/errors.js";
import { Random } from "../src/compute/random.js";
import { RobotServiceService as Robot } from "../src/gen/trifinger/v1/robot.js";
import { LOCKSTEP_LOADS, type Load, REALTIME_LOADS } from "./costly-requests.js";
import { atMost, type Figure, fromRoot, median, withServer } from "./support.js";

const TARGET_MS = 50;
const STOPS_PER_LOAD = 12;
/** How long each run lasts before its stop. */
const RUN_MS = { least: 100, most: 400, long: 1400 };
const PATIENCE_MS = 60_000;
const FLAGS = ["--driver", "fast", "--dashboard-port", "0"];
const PUSHING = { torque: Array(9).fill(0.05), position: [], positionKp: [], positionKd: [] };

/** In turns: on an open connection, on a new one after a greeting as a client's is, and from the dashboard. */
const WAYS: ((server: PrivateServer, open: Connection) => Promise<unknown>)[] = [
  (_server, open) => open.call(Robot.emergencyStop, { reason: "" }),
  async (_server, open) => {
    const fresh = open.again();
    await fresh.call(Robot.describeRobot, {});
    await fresh.call(Robot.emergencyStop, { reason: "" }).finally(() => fresh.close());
  },
  ({ dashboardUrl }) => fetch(`${dashboardUrl}/api/stop`, { method: "POST" }),
];

export async function stop(): Promise<Figure[]> {
  const figures: Figure[] = [];
  const add = (name: string, delaysMs: number[], hasTarget: boolean): void => {
    const worstMs = Math.max(...delaysMs);
    const value = `${median(delaysMs).toFixed(1)}, ${worstMs.toFixed(1)} ms`;
    figures.push({
      name,
      value,
      target: hasTarget ? atMost(worstMs, TARGET_MS, `${TARGET_MS} ms`) : undefined,
    });
  };
  add("median and worst delay, with no other client", await withServer(FLAGS, timeStops), true);
  for (const [name, load] of Object.entries(REALTIME_LOADS)) {
    const measure = (server: PrivateServer): Promise<number[]> =>
      timeStops(server, load.needsLongRuns ? RUN_MS.long : RUN_MS.most);
    add(`with ${name}`, await withServer(FLAGS, (server) => underLoad(server, name, load, measure)), true);
  }
  for (const [name, load] of Object.entries(LOCKSTEP_LOADS)) {
    const flags = [...FLAGS, "--mode", "lockstep"];
    add(
      `lockstep: ${name}`,
      await withServer(flags, (server) => underLoad(server, name, load, timeAnswers)),
      false,
    );
  }
  return figures;
}

/** Throws unless the requests met the fate that they were made for. */
async function underLoad(
  server: PrivateServer,
  name: string,
  { refusal = /^answered$/ }: Load,
  measure: (server: PrivateServer) => Promise<number[]>,
): Promise<number[]> {
  const command = [fromRoot("dist/bench/stop-clients.js"), server.address, server.dashboardUrl ?? "", name];
  const clients = spawn(process.execPath, command, { stdio: ["pipe", "pipe", "inherit"] });
  const lines = createInterface(clients.stdout);
  const outcomes: string[] = [];
  lines.on("line", (line) => outcomes.push(line));
  try {
    await Promise.race([once(lines, "line"), once(clients, "exit")]);
    const bites = (): boolean => outcomes.some((outcome) => refusal.test(outcome));
    await keepRunning(server, bites);
    if (!bites())
      throw new Error(`${name} did not load the server as they should: ${outcomes.slice(0, 5).join("; ")}`);
    const delaysMs = await measure(server);
    if (clients.exitCode !== null) throw new Error(`the clients that send ${name} have failed`);
    return delaysMs;
  } finally {
    clients.kill();
  }
}

async function keepRunning(server: PrivateServer, isEnough: () => boolean): Promise<void> {
  const connection = new Connection(server.address);
  for (let waitedMs = 0; waitedMs < PATIENCE_MS && !isEnough(); waitedMs += 100) {
    if (waitedMs % 5000 === 0) await startRun(connection);
    await sleep(100);
  }
  await WAYS[0](server, connection);
  connection.close();
}

/** From the call to the timestamp of the step that got zero torque. Both clocks are this machine's. */
async function timeStops(server: PrivateServer, mostRunMs = RUN_MS.most): Promise<number[]> {
  const connection = new Connection(server.address);
  const random = Random.fromSeed(0);
  const delaysMs: number[] = [];
  // This process loads its own code first.
  for (const way of WAYS.toReversed()) await way(server, connection);
  for (let i = 0; i < STOPS_PER_LOAD; i++) {
    await startRun(connection);
    await sleep(random.uniform(RUN_MS.least, mostRunMs));
    const askedMs = unixNowMs();
    await WAYS[i % WAYS.length](server, connection);
    const { t, run } = await connection.call(Robot.getRobotState, {});
    const { step } = await connection.call(Robot.getStep, { t: t ?? 0, run, observationOnly: false });
    if (!step?.status?.errorMessage.includes("emergency stop") || step.appliedAction?.torque.some(Boolean))
      throw new RobotError(`the run did not end with the stop: ${step?.status?.errorMessage}`);
    delaysMs.push(step.timestampMs - askedMs);
  }
  connection.close();
  return delaysMs;
}

/** One of the other clients may start a run first, which serves as well. */
async function startRun(connection: Connection): Promise<void> {
  const request = {
    actions: [PUSHING],
    run: 0,
    controllerName: "",
    returnStep: true,
    returnNextObservation: false,
  };
  try {
    await connection.call(Robot.reset, {});
    await connection.call(Robot.appendActions, request);
  } catch (error) {
    if (!(error instanceof RobotBusyError)) throw error;
  }
}

/** Simulated time stands still while a lockstep server is busy, so only the wait for the answer can be timed. */
async function timeAnswers(server: PrivateServer): Promise<number[]> {
  const connection = new Connection(server.address);
  const delaysMs: number[] = [];
  for (let i = 0; i < STOPS_PER_LOAD; i++) {
    await startRun(connection);
    await sleep(RUN_MS.long);
    const askedMs = unixNowMs();
    await WAYS[0](server, connection);
    delaysMs.push(unixNowMs() - askedMs);
  }
  connection.close();
  return delaysMs;
}
