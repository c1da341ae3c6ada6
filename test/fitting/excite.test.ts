import { spawn } from "node:child_process";
import { once } from "node:events";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { clearances } from "../../src/fitting/clearance.js";
import { excitation, SWEEPS } from "../../src/fitting/excitation.js";
import { excite } from "../../src/fitting/excite.js";
import { CUBE } from "../../src/robot/objects.js";
import { sceneFor } from "../../src/robot/scene.js";
import { createMujocoSimulator } from "../../src/sim/mujoco/mujoco.js";
import { nine } from "../support/envs.js";
import { EMPTY_SCENE, proScene } from "../support/scenes.js";
import { CLI, connect, INITIAL, ownServer, scratchFile, sharedServer, trifinger } from "../support/server.js";

const RANGES = nine(0).map((_, j) => SWEEPS.pro[j % 3]);
const poses = (rangeOf) =>
  fc.tuple(...RANGES.map((range, j) => fc.integer({ min: 0, max: 8 }).map((i) => rangeOf(range, i / 8, j))));

test("clearances are negative just when MuJoCo finds a contact", async () => {
  const simulator = await createMujocoSimulator({ jointCount: 9, scene: proScene("none"), periodS: 0.001 });
  onTestFinished(() => simulator.close());
  const soft = poses((_, share, j) => [-0.33, 0, -2.7][j % 3] + share * [1.33, 1.57, 2.7][j % 3]);
  const outcomes = fc.sample(soft, { seed: 1, numRuns: 300, unbiased: true }).map((pose) => {
    simulator.reset(pose);
    simulator.engine.mj_forward(simulator.model, simulator.data);
    const overlaps = (key) => clearances(EMPTY_SCENE, pose).some((finger) => finger[key] < 0);
    return {
      touches: simulator.data.ncon > 0,
      overlaps: ["tableM", "otherFingersM", "barrierM"].filter(overlaps),
    };
  });
  const free = outcomes.filter(({ touches }) => !touches);
  expect(outcomes.filter(({ touches, overlaps }) => touches && overlaps.length === 0)).toEqual([]);
  expect(free.filter(({ overlaps }) => overlaps.length === 0).length).toBeGreaterThan(30);
  // The barrier's cone goes on upwards only in the clearances.
  expect(new Set(free.flatMap(({ overlaps }) => overlaps))).toEqual(new Set(["barrierM"]));
});

test("any angles within the sweeps keep the fingers 3 cm from a cube, the barrier and each other", () => {
  const corners = Array.from({ length: 2 ** 9 }, (_, bits) =>
    RANGES.map(({ lowRad, highRad }, j) => ((bits >> j) & 1 ? highRad : lowRad)),
  );
  const inside = poses(({ lowRad, highRad }, share) => lowRad + share * (highRad - lowRad));
  const fingers = [...corners, ...fc.sample(inside, { seed: 1, numRuns: 500 })].flatMap((pose) =>
    clearances(EMPTY_SCENE, pose),
  );
  const least = (key) => Math.min(...fingers.map((finger) => finger[key]));
  expect(least("tableM")).toBeGreaterThan(CUBE.sizeM[2] + 0.03);
  expect(least("barrierM")).toBeGreaterThan(0.03);
  expect(least("otherFingersM")).toBeGreaterThan(0.03);
});

test.each([0.23, 0.283, 0.35])(
  "so do the Edu's, by less, with its joints %f m above the table",
  (baseHeightM) => {
    const scene = sceneFor({ robotModel: "edu", baseHeightM }, "none");
    const within = poses((_, share, j) => {
      const { lowRad, highRad } = SWEEPS.edu[j % 3];
      return lowRad + share * (highRad - lowRad);
    });
    const fingers = fc.sample(within, { seed: 1, numRuns: 500 }).flatMap((pose) => clearances(scene, pose));
    const least = (key) => Math.min(...fingers.map((finger) => finger[key]));
    expect(least("tableM") - (baseHeightM - 0.23)).toBeGreaterThan(CUBE.sizeM[2] + 0.003);
    // Its upper links end this near to the wall, and to each other, in any pose.
    expect(least("barrierM")).toBeGreaterThan(0.015);
    expect(least("otherFingersM")).toBeGreaterThan(0.025);
  },
);

test("the motion rises from the start, stays within the sweeps, has no jump, and ends at rest", () => {
  const path = [...excitation(SWEEPS.pro, INITIAL, 20, 0.001)];
  expect(path[0]).toEqual(INITIAL);
  const heightsM = path
    .filter((_, t) => t < 1500 && t % 50 === 0)
    .map((pose) => clearances(EMPTY_SCENE, pose)[0].tableM);
  expect(Math.min(...heightsM.slice(1))).toBeGreaterThan(heightsM[0]);
  for (const [j, { lowRad, highRad }] of RANGES.entries()) {
    const angles = path.map((pose) => pose[j]);
    const rates = (values) => values.slice(1).map((value, t) => 1000 * (value - values[t]));
    const peak = (values) => Math.max(...values.map(Math.abs));
    expect(Math.min(...angles.slice(1500))).toBeCloseTo(lowRad, 4);
    expect(Math.max(...angles.slice(1500))).toBeCloseTo(highRad, 4);
    expect(peak(rates(angles))).toBeLessThan(j % 3 === 2 ? 2.71 : 1.36);
    // A jump in speed of only 0.1 rad/s would exceed this.
    expect(peak(rates(rates(angles)))).toBeLessThan(100);
    expect(Math.abs(rates(angles).at(-1))).toBeLessThan(0.02);
  }
});

const server = sharedServer();

test("Ctrl-C drops the queued motion, and the robot is left with no error", async () => {
  const reader = await connect(server);
  const child = spawn(process.execPath, [CLI, "excite", "--address", server.address]);
  onTestFinished(() => child.kill());
  await reader.waitUntilTimeindex(100);
  child.kill("SIGINT");
  expect((await once(child, "exit"))[0]).toBe(130);
  const { phase, status, t } = await reader.getState();
  expect([phase, status.errorMessage]).toEqual(["idle", ""]);
  expect(t).toBeLessThan(10_000);
});

test.each([
  [{ jointCount: 3 }, "this rig has 3 joint(s), not 9"],
  [{ softLowerRad: nine(-2) }, "the soft limits of finger0_lower leave out some of -2.5 to -2.05 rad"],
  [{ baseHeightM: 0.25 }, "with a base_height_m of 0.25 its fingers would hit a cube"],
  [{ robotModel: "other" }, "excite needs the robot's geometry"],
  [{ initialPositionRad: nine(0) }, "from this initial_position_rad its fingers would collide"],
])("another rig is refused before anything moves: %j", async (change, message) => {
  const robot = await connect(server);
  const { run } = await robot.getState();
  Object.assign(robot.info, change);
  await expect(excite(robot, { durationS: 1 })).rejects.toThrow(message);
  expect((await robot.getState()).run).toBe(run);
});

test("a joint that cannot follow stops the motion", async () => {
  const stuck = scratchFile(
    "stuck.yml",
    "physics_format: 1\njoint_friction_nm: [0, 0, 0, 0, 0, 0.2, 0, 0, 0]\nmotor_strength: [1, 1, 1, 1, 1, 0.3, 1, 1, 1]",
  );
  const own = await ownServer("--mode", "lockstep", "--physics", stuck);
  const { code, stderr } = await trifinger("excite", "--address", own.address);
  expect(code).toBe(1);
  expect(stderr).toMatch(
    /^warning: the server is not recording.*\nerror: finger120_lower fell 0.2\d rad behind/,
  );
  const { phase, t } = await (await connect(own)).getState();
  expect([phase, t < 1500]).toEqual(["idle", true]);
});

test("a jammed upper joint, which never falls far behind, stops it too", async () => {
  const jammed = scratchFile(
    "jammed.yml",
    "physics_format: 1\njoint_friction_nm: [0.2, 0, 0, 0, 0, 0, 0, 0, 0]\nmotor_strength: [0.3, 1, 1, 1, 1, 1, 1, 1, 1]",
  );
  const robot = await connect(await ownServer("--mode", "lockstep", "--driver", "fast", "--physics", jammed));
  await expect(excite(robot, { durationS: 10 })).rejects.toThrow(/finger0_upper fell 0\.[01]/);
});
