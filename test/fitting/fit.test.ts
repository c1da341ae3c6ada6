import { appendFileSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { stringify } from "yaml";
import { startPrivateServer } from "../../dist/src/cli/private-server.js";
import { fitRecording } from "../../dist/src/fitting/fit.js";
import { fitTable } from "../../dist/src/fitting/report.js";
import { Recording } from "../../dist/src/recording/index.js";
import { RecordingWriter } from "../../dist/src/recording/writer.js";
import { loadPhysicsFile } from "../../src/cli/read-file.js";
import { Random } from "../../src/compute/random.js";
import { robotConfigKeys } from "../../src/config/config-file.js";
import { JointEquations } from "../../src/fitting/equations.js";
import { holdingTorques } from "../../src/robot/chain.js";
import { PRO } from "../../src/robot/models/pro.js";
import { rigConfig } from "../support/emulated.js";
import { nine } from "../support/envs.js";
import { FIXTURE, opened, toArray } from "../support/recordings.js";
import { scratchFile, trifinger } from "../support/server.js";

const random = Random.fromSeed(7);
const draw = (low, high) => nine(0).map(() => random.uniform(low, high));
const HIDDEN = {
  joint_friction_nm: draw(0.01, 0.03),
  joint_damping_nm_s: draw(0.005, 0.012),
  rotor_inertia_kg_m2: draw(0.0004, 0.0008),
  motor_strength: draw(0.85, 1.15),
};

const folder = mkdtempSync(join(tmpdir(), "trifinger-fit-"));
const path = join(folder, "robot.mcap");
let header;
let steps;

beforeAll(async () => {
  writeFileSync(join(folder, "hidden.json"), JSON.stringify({ physics_format: 1, ...HIDDEN }));
  const server = await startPrivateServer([
    ...["--driver", "can-emulated", "--mode", "lockstep", "--physics", join(folder, "hidden.json")],
    ...["--encoder-noise", "0.0005", "--velocity-noise", "0.1", "--record", path],
  ]);
  const moved = await trifinger("excite", "--address", server.address, "--seconds", "14").finally(() =>
    server.stop(),
  );
  expect(moved.code, moved.stderr).toBe(0);
  const recording = await Recording.open(path);
  [header, steps] = [recording.header, await toArray(recording.steps(1))];
  await recording.close();
  // Fit reads no action, and without them the copies below are quick to write.
  const none = { torque: [], position: [], positionKp: [], positionKd: [] };
  steps = steps.map((step) => ({ ...step, desiredAction: none, appliedAction: none, camera: undefined }));
});
afterAll(() => rmSync(folder, { recursive: true }));

/** The recording again, with no physics in its header, and with each step changed or, if it becomes null, lost. */
function edited(edit, { robot, ...rest } = {}) {
  const file = scratchFile("edited.mcap");
  const writer = new RecordingWriter((bytes) => appendFileSync(file, bytes), {
    ...header,
    physicsJson: "",
    robot: { ...header.robot, ...robot },
    ...rest,
  });
  const add = (topic, message) => writer.addEvent({ topic, message, unixMs: 0 });
  add("/run_starts", { run: 1, controller: "", worldStartJson: "{}", commands: false });
  let t = 0;
  for (const step of steps.map(edit).filter(Boolean)) {
    if (step.t > t) add("/gaps", { run: 1, t, steps: step.t - t, runs: 0, diagnostics: 0, frames: 0 });
    writer.addStep(step, step.objectPoses);
    t = step.t + 1;
  }
  writer.end();
  return file;
}
const observing = (step, change) => ({ ...step, observation: { ...step.observation, ...change } });
const fitted = async (file) => fitRecording(await opened(file));

function expectRecovered(physics, joints = nine(0).keys()) {
  for (const j of joints) {
    for (const [key, values] of Object.entries(HIDDEN))
      expect(Math.abs(physics[key][j] / values[j] - 1), `${key}[${j}]`).toBeLessThan(0.15);
  }
}

test("fit finds what was hidden in noisy emulated boards, and predicts far better with it", async () => {
  const output = scratchFile("physics.yml");
  const { code, stdout, stderr } = await trifinger("fit", path, "-o", output);
  expect(code, stderr).toBe(0);
  expectRecovered(loadPhysicsFile(output));
  const [, before, after] = /not fitted: (\S+) rad before, (\S+) rad after/.exec(stdout);
  expect(before / after).toBeGreaterThan(3);
  expect(stdout).not.toContain("Not determined");

  const written = readFileSync(output, "utf8");
  const again = await trifinger("fit", path, "-o", output);
  expect([again.code, again.stdout]).toEqual([1, ""]);
  expect(again.stderr).toContain("already exists, and is never overwritten");
  expect(readFileSync(output, "utf8")).toBe(written);
});

test("the motion leaves the cube alone, and the boards have the noise that was asked for", () => {
  const strayM = Math.max(...steps.map(({ objectPoses: [x, y] }) => Math.hypot(x, y)));
  expect(strayM).toBeLessThan(1e-5);
  // A smooth motion has nearly no third difference, and white noise has the root of 20 times its own size.
  const noiseOf = (key) => {
    const x = steps.map(({ observation }) => observation[key][0]);
    const squares = x.slice(3).map((last, t) => (last - 3 * x[t + 2] + 3 * x[t + 1] - x[t]) ** 2);
    return Math.sqrt(squares.reduce((sum, square) => sum + square) / squares.length / 20);
  };
  expect(noiseOf("position") / 0.0005).toBeCloseTo(1, 1);
  expect(noiseOf("velocity") / 0.1).toBeCloseTo(1, 1);
});

test("it bears late readings, skipped periods, an untracked cube and a push that no sensor felt", async () => {
  let t = 0;
  const late = (index, by) => steps[Math.max(index - by, 0)].observation;
  const file = edited(
    (step, index) => {
      if (index % 97 === 96) return null;
      const pushNm = index > 6200 && index < 7000 ? 0.05 : 0;
      const torque = late(index, 2).torque.map((torqueNm) => torqueNm + pushNm);
      const timestampMs = index + (index % 31 === 0 ? 0.7 : 0);
      return {
        ...observing(step, { torque, velocity: late(index, 5).velocity }),
        t: t++,
        timestampMs,
        objectPoses: [],
      };
    },
    { robot: { driver: "can" }, scene: "" },
  );
  expectRecovered((await fitted(file)).physics);
});

test("it names what a recording with gaps, a still finger and a pressed one does not determine", async () => {
  const file = edited((step) => {
    const { position, velocity, tipForce } = step.observation;
    const still = (values, at) => values.map((value, j) => (j >= 6 ? at[j] : value));
    if (step.t % 3000 > 2950) return null;
    return observing(step, {
      position: still(position, steps[1500].observation.position),
      velocity: still(velocity, nine(0)),
      tipForce: tipForce.with(1, step.t % 2000 > 100 ? 0.5 : 0.1),
    });
  });
  const fit = await fitted(file);
  expectRecovered(fit.physics, [0, 1, 2]);
  for (const key of Object.keys(HIDDEN)) expect(fit.physics[key].slice(3)).toEqual(Array(6).fill(null));
  expect(fit.after.jointRmsRad.slice(3)).toEqual(Array(6).fill(null));
  expect(fitTable(fit)).toContain(
    "the joint hardly moved: all values of finger240_upper, finger240_middle, finger240_lower.",
  );
  expect(fitTable(fit)).toContain("may have touched something: all values of finger120_upper,");
});

test("a steady sweep shows strength, but neither inertia nor how much of its drag is dry", async () => {
  const torqueNm = new Float64Array(9);
  const file = edited((step) => {
    const direction = step.t % 1000 < 500 ? 1 : -1;
    const position = steps[1500].observation.position.map(
      (q) => q - 0.1 + 0.0004 * (500 - Math.abs((step.t % 1000) - 500)),
    );
    torqueNm.set(holdingTorques(PRO, [...position]));
    return observing(step, {
      position,
      velocity: nine(0.4 * direction),
      torque: Array.from(torqueNm, (held) => held + 0.02 * direction),
    });
  });
  const { physics, joints } = await fitted(file);
  for (const strength of physics.motor_strength) expect(strength).toBeCloseTo(1, 1);
  for (const key of Object.keys(HIDDEN).slice(0, 3)) expect(physics[key]).toEqual(nine(null));
  expect(joints[0].estimates.joint_friction_nm.reason).toBe("vague");
});

const first = (step) => (step.t < 11_000 ? step : null);
const mirrored = rigConfig(9, { hardware: { endstopSearchTorquesNm: nine(0.2) } });
const weightless = (step) => {
  const heldNm = holdingTorques(PRO, [...step.observation.position]);
  return first(observing(step, { torque: step.observation.torque.map((torque, j) => torque - heldNm[j]) }));
};

test.each([
  ["is too short: it has 3 s of steps, and fit needs 10 s", (step) => (step.t < 3000 ? step : null)],
  [
    "is motionless",
    (step) => first(observing(step, { position: steps[0].observation.position, velocity: nine(0) })),
  ],
  ["is full of gaps: it has 1.6 s of steps", (step) => (step.t % 1000 < 100 ? step : null)],
  ["is full of gaps: lost steps", (step) => (step.t % 200 < 190 ? first(step) : null)],
  [
    "only where the fingers may have touched",
    (step) => first({ ...step, objectPoses: [0, 0, 0.25, 0, 0, 0, 1] }),
  ],
  ["seems to be from another rig", weightless],
  ["another rig, with 3 joints", () => null, { robot: { jointNames: ["upper", "middle", "lower"] } }],
  ["another rig, which homes", () => null, { configYaml: stringify(robotConfigKeys(mirrored)) }],
  ["has a step every 10 ms", () => null, { robot: { periodS: 0.01 } }],
])("a recording is refused: %s", async (message, edit, change = {}) => {
  await expect(fitted(edited(edit, change))).rejects.toThrow(message);
});

test("a truncated recording is named as such, and a refusal leaves no file", async () => {
  const output = scratchFile("physics.yml");
  const cut = scratchFile("cut.mcap", readFileSync(path).subarray(0, 3e6));
  const { code, stderr } = await trifinger("fit", cut, "-o", output);
  expect(code).toBe(1);
  expect(stderr).toMatch(/^warning: .*truncated.*\nerror: .*cut.mcap is cut short: it has/);
  expect(existsSync(output)).toBe(false);
  await expect(fitted(FIXTURE)).rejects.toThrow("is too short");
});

test("a joint keeps a fixed number of equations, from all parts of a long recording", () => {
  const joint = new JointEquations();
  for (let i = 0; i < 50_000; i++) joint.add({ block: i, torqueNm: 0, terms: [], instruments: [] });
  const blocks = joint.list().map(({ block }) => block);
  expect(blocks).toHaveLength(8192);
  expect(blocks.filter((block) => block < 25_000).length / blocks.length).toBeCloseTo(0.5, 1);
});
