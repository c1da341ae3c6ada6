/** Seeded, bounded, and aimed only at a server of its own on loopback. Throws if the robot misbehaves. */
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Connection } from "../src/client/connection.js";
import { TriFingerError, TriFingerPlatformFrontend } from "../src/client/index.js";
import { Random } from "../src/compute/random.js";
import { EnvironmentServiceService as Environments } from "../src/gen/trifinger/v1/environment.js";
import { KinematicsServiceService as Kinematics } from "../src/gen/trifinger/v1/kinematics.js";
import { MotionServiceService as Motion } from "../src/gen/trifinger/v1/motion.js";
import { RobotServiceService as Robot } from "../src/gen/trifinger/v1/robot.js";
import { makeVecEnv } from "../src/gym/index.js";
import { atMost, type Figure, fromRoot, median, residentMb, withFolder, withServer } from "./support.js";

const SECONDS = 600;
const READERS = 50;
const MALFORMED_REQUESTS = 10_000;
const WORLDS = 10_000;
const WORLDS_AT_ONCE = 50;

/** Not those that an empty request would obey, such as Reset. */
const TARGETS = [
  Robot.appendActions,
  Robot.getStep,
  Robot.getSteps,
  Kinematics.inverseKinematics,
  Motion.pulse,
  Environments.createEnvironment,
  Environments.stepEnvironment,
].map(({ path }) => path);

export function soak(): Promise<Figure[]> {
  return withFolder((folder) => soakRecordingTo(join(folder, "soak.mcap")));
}

function soakRecordingTo(path: string): Promise<Figure[]> {
  return withServer(["--driver", "can-emulated", "--record", path], async ({ address, pid, exited }) => {
    const signal = AbortSignal.timeout(1000 * SECONDS);
    const [audited, controlled, malformed, memory, ...visits] = await Promise.all([
      audit(address, signal),
      killControllers(address, signal),
      sendMalformed(address),
      sampleMemory(pid, signal),
      ...Array.from({ length: READERS }, (_, seed) => comeAndGo(address, seed, signal)),
    ]);
    assert.equal(await Promise.race([exited, "running"]), "running");
    return [
      { name: "steps checked for torque and order", value: `${audited.checked}, ${audited.missed} unseen` },
      {
        name: "largest torque",
        value: `${audited.peakNm} N·m`,
        target: atMost(audited.peakNm, 0.396, "0.396"),
      },
      { name: "controllers killed, actions verified", value: `${controlled.killed}, ${controlled.verified}` },
      { name: "readers' visits", value: String(visits.reduce((sum, count) => sum + count)) },
      { name: "malformed requests refused", value: String(malformed) },
      ...memoryFigures(memory),
    ];
  });
}

export function worldChurn(): Promise<Figure[]> {
  return withServer(["--mode", "lockstep", "--workers", "2"], async ({ address, pid }) => {
    const memory = [];
    for (let made = 0; made < WORLDS; made += WORLDS_AT_ONCE) {
      const worlds = await makeVecEnv("TriFinger/CubePush-v0", WORLDS_AT_ONCE, {
        address,
        randomization: true,
      });
      await worlds.reset({ seed: made });
      await worlds.close();
      memory.push(await residentMb(pid));
    }
    return [{ name: "worlds created, reset and closed", value: String(WORLDS) }, ...memoryFigures(memory)];
  });
}

/** Resident memory includes MuJoCo's heap. Medians smooth over garbage collection, and the first quarter is warm-up. */
function memoryFigures(samplesMb: readonly number[]): Figure[] {
  const quarters = [0, 1, 2, 3].map((i) =>
    median(samplesMb.slice((i * samplesMb.length) / 4, ((i + 1) * samplesMb.length) / 4)),
  );
  const growth = quarters[3] / quarters[1];
  return [
    { name: "resident memory by quarter", value: `${quarters.map(Math.round).join(", ")} MB` },
    { name: "last quarter over second", value: growth.toFixed(3), target: atMost(growth, 1.05, "1.05") },
  ];
}

async function sampleMemory(pid: number, signal: AbortSignal): Promise<number[]> {
  const samples = [];
  for (; !signal.aborted; await sleep(2000)) samples.push(await residentMb(pid));
  return samples;
}

/** Every step must be within the torque limit, and hold the next action or repeat the last. */
async function audit(
  address: string,
  signal: AbortSignal,
): Promise<{ checked: number; missed: number; peakNm: number }> {
  const robot = await TriFingerPlatformFrontend.connect(address);
  const result = { checked: 0, missed: 0, peakNm: 0 };
  let previous = 0;
  try {
    for await (const { t, missed, status, desiredAction, appliedAction } of await robot.watchSteps({
      every: 1,
      signal,
    })) {
      const number = desiredAction.positionKp[2];
      assert(!status.hasError(), status.errorMessage);
      if (missed === 0)
        assert.equal(number, (t === 0 ? 0 : previous) + (status.actionRepetitions === 0 ? 1 : 0));
      previous = number;
      result.checked++;
      result.missed += missed;
      result.peakNm = Math.max(result.peakNm, ...appliedAction.torque.map(Math.abs));
    }
  } catch (error) {
    if (error !== signal.reason) throw error;
  } finally {
    await robot.close();
  }
  return result;
}

async function killControllers(
  address: string,
  signal: AbortSignal,
): Promise<{ killed: number; verified: number }> {
  const random = Random.fromSeed(1);
  const result = { killed: 0, verified: 0 };
  while (!signal.aborted) {
    const script = [fromRoot("dist/bench/soak-controller.js"), address, String(result.killed)];
    const controller = spawn(process.execPath, script, { stdio: ["ignore", "pipe", "inherit"] });
    const closed = once(controller, "close");
    let printed = "";
    controller.stdout.on("data", (text) => {
      printed += text;
    });
    await sleep(random.uniform(4000, 12_000));
    controller.kill(random.uniform() < 0.5 ? "SIGKILL" : "SIGSTOP");
    await sleep(1500);
    controller.kill("SIGKILL");
    assert.equal((await closed)[1], "SIGKILL", "a controller failed by itself");
    result.killed++;
    result.verified += Number(printed.trim().split("\n").at(-1));
  }
  return result;
}

async function comeAndGo(address: string, seed: number, signal: AbortSignal): Promise<number> {
  const random = Random.fromSeed(100 + seed);
  let visits = 0;
  for (; !signal.aborted; visits++) {
    await sleep(random.uniform(0, 2000));
    const robot = await TriFingerPlatformFrontend.connect(address);
    const leave = AbortSignal.timeout(Math.round(random.uniform(1000, 8000)));
    try {
      if (random.uniform() < 0.5) await robot.getStep(1e9, { signal: leave });
      else for await (const _step of await robot.watchSteps({ every: 50, signal: leave }));
    } catch (error) {
      // A wait also fails when its run ends.
      if (error !== leave.reason && !(error instanceof TriFingerError && error.reason === "RUN_ENDED"))
        throw error;
    }
    await robot.close();
  }
  return visits;
}

async function sendMalformed(address: string): Promise<number> {
  const random = Random.fromSeed(2);
  const connection = new Connection(address);
  const same = (bytes: Buffer): Buffer => bytes;
  const codec = {
    requestSerialize: same,
    requestDeserialize: same,
    responseSerialize: same,
    responseDeserialize: same,
  };
  let refused = 0;
  for (let sent = 0; sent < MALFORMED_REQUESTS; sent++) {
    const method = {
      ...codec,
      path: TARGETS[sent % TARGETS.length],
      requestStream: false,
      responseStream: false,
    };
    const noise = Array.from({ length: random.integer(0, 200) }, () => random.integer(0, 255));
    const broken = [
      // A field that promises more bytes than follow, an impossible wire type, and a number with no end.
      [0x7a, 0xff, 0x7f, ...noise],
      [0x7f, ...noise],
      [0x78, ...Array(11).fill(0xff), ...noise],
    ][sent % 3];
    const [outcome] = await Promise.allSettled([
      connection.call(method, Buffer.from(broken)),
      sleep((900 * SECONDS) / MALFORMED_REQUESTS),
    ]);
    assert(
      outcome.status === "rejected" && outcome.reason.reason === "INVALID_ARGUMENT",
      `${method.path} did not refuse request ${sent}`,
    );
    refused++;
  }
  connection.close();
  return refused;
}
