import { readdirSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { ARENA_RADIUS_M, CUBE_WIDTH_M } from "../../envs/goals/cube.js";
import { PRO } from "../../src/robot/models/pro.js";
import { createObservation } from "../../src/robot/observation.js";
import { createPose } from "../../src/robot/pose.js";
import { TRIFINGER_PRO } from "../../src/robot/trifinger-pro.js";
import { createMujocoSimulator } from "../../src/sim/mujoco/mujoco.js";
import { referenceJson, referenceTest } from "../support/reference.js";
import { observeFirstObject, proScene } from "../support/scenes.js";

const START = TRIFINGER_PRO.initialPositionRad;
const { maxTorqueNm, safetyKd } = TRIFINGER_PRO.limits;
const HALF_CUBE_M = CUBE_WIDTH_M / 2;
const thrice = (finger) => [...finger, ...finger, ...finger];

async function createWorld(jointCount = 9, object = jointCount === 9 ? "cube" : "none") {
  const sim = await createMujocoSimulator({ jointCount, scene: proScene(object), periodS: 0.001 });
  onTestFinished(() => sim.close());
  sim.reset(START.slice(-jointCount));
  const seen = createObservation(jointCount);
  const pose = createPose();
  const torque = new Float64Array(jointCount);
  const look = () => {
    sim.observe(seen);
    observeFirstObject(sim, pose);
  };
  /** Applies `want(joint)`, with the robot's damping and torque limit. */
  const run = (steps, want) => {
    for (let t = 0; t < steps; t++) {
      look();
      for (let j = 0; j < jointCount; j++) {
        const damped = want(j) - safetyKd[9 - jointCount + j] * seen.velocity[j];
        torque[j] = Math.max(-maxTorqueNm, Math.min(maxTorqueNm, damped));
      }
      sim.step(torque);
    }
    look();
  };
  const hold = (steps, target) => run(steps, (j) => 9 * (target[j] - seen.position[j]));
  const tips = () => {
    sim.engine.mj_forward(sim.model, sim.data);
    return [0, 1, 2].map((f) => [...sim.data.site_xpos.subarray(3 * f, 3 * f + 3)]);
  };
  return { sim, seen, pose, run, hold, tips };
}

/** Knocks the cube about, and returns everything observed on the way. */
function play({ sim, seen, pose, hold }, target = thrice([0.1, 0.6, -1.5])) {
  sim.reset(START);
  return Array.from({ length: 40 }, (_, i) => {
    hold(10, i < 30 ? target : START);
    return structuredClone({ seen, pose });
  });
}

describe("fingers", () => {
  referenceTest("the tips are where the real robot's kinematics puts them", async () => {
    const { sim, tips } = await createWorld();
    const { joint_positions, tip_positions } = referenceJson("vectors/kinematics.json");
    expect(joint_positions).toHaveLength(217);
    for (const [i, position] of joint_positions.entries()) {
      sim.reset(position);
      expect(tips().flat()).toEqual(tip_positions[i].flat().map((x) => expect.closeTo(x, 12)));
    }
  });

  test("an observation holds the state after the step, and the step's torque", async () => {
    const { sim, seen } = await createWorld(1);
    sim.reset([0]);
    sim.step(Float64Array.of(0.2));
    sim.observe(seen);
    expect(seen.torque[0]).toBe(0.2);
    // The lower link and tip about their joint, from the published figures, plus the rotor.
    const inertia = 136.26e-6 + 0.05569 * 0.042841 ** 2 + 1.55e-6 + 0.0092 * 0.144399 ** 2 + 4e-4;
    expect(seen.velocity[0]).toBeCloseTo((0.2 / inertia) * 0.001, 4);
    expect(seen.position[0]).toBeCloseTo(seen.velocity[0] * 0.001, 12);
  });

  test("they stop each other at the centre", async () => {
    const { sim, seen, run, tips } = await createWorld(9, "none");
    const toCentre = thrice([0.43, 0.68, -1.88]);
    const gapM = () => Math.hypot(...tips()[0].map((x, i) => x - tips()[1][i]));
    sim.reset(toCentre);
    expect(gapM()).toBeLessThan(PRO.tipRadiusM);
    sim.reset(START);
    run(1000, (j) => 3 * (toCentre[j] - seen.position[j]));
    expect(gapM()).toBeGreaterThan(1.8 * PRO.tipRadiusM);
  });

  test.each([
    [1, 0.25],
    [3, 0.65],
    [8, 1],
  ])(
    "a tip that presses the table with %d N reads %d, and those in the air 0.05",
    async (forceN, reading) => {
      const { sim, seen, tips } = await createWorld(9, "none");
      sim.reset([0, 0.505, -1.01, ...START.slice(3)]);
      const leversM = [tips()[0][0], 0, 0.16 * Math.sin(0.505)];
      const weightNm = sim.data.qfrc_bias.slice();
      for (let t = 0; t < 300; t++) {
        sim.observe(seen);
        sim.step(weightNm.map((nm, j) => nm + forceN * (leversM[j] ?? 0) - 0.05 * seen.velocity[j]));
      }
      expect([...seen.tipForce]).toEqual([expect.closeTo(reading, 2), 0.05, 0.05]);
    },
  );

  test("the robot's own homing ends on the end stops, pushed and released", async () => {
    const { sim, seen, run } = await createWorld();
    const { endstopSearchTorquesNm, homeOffsetRad } = TRIFINGER_PRO.hardware;
    const errorRad = () => Math.max(...seen.position.map((q, j) => Math.abs(q + homeOffsetRad[j])));
    sim.reset(thrice([1.57, 1.8, -2.5]));
    run(1500, (j) => endstopSearchTorquesNm[j]);
    expect(errorRad()).toBeLessThan(1e-3);
    run(1000, () => 0);
    expect(errorRad()).toBeLessThan(1e-3);
  });
});

describe.each([1, 2, 3])("a rig of %d joints", (jointCount) => {
  test.each([1, -1])("hangs free up to its end stops on side %d", async (side) => {
    const { sim, seen, run } = await createWorld(jointCount);
    run(4000, () => side * maxTorqueNm);
    expect([...seen.position]).toEqual(
      PRO.endStopsRad.slice(-jointCount).map((q) => expect.closeTo(side * q, 3)),
    );
    expect([...seen.tipForce]).toEqual(jointCount === 3 ? [0.05] : []);
    expect(sim.objects).toEqual([]);
  });
});

describe("the cube", () => {
  test("rests at the centre of the table", async () => {
    const { pose, hold } = await createWorld();
    hold(2000, START);
    expect([...pose.position]).toEqual([0, 0, HALF_CUBE_M].map((x) => expect.closeTo(x, 4)));
    expect([...pose.orientation]).toEqual([0, 0, 0, 1].map((x) => expect.closeTo(x, 6)));
  });

  test("has its orientation reported as x, y, z, w", async () => {
    const { sim, pose, hold } = await createWorld();
    sim.data.qvel[14] = 10;
    hold(300, START);
    const [x, y, z, w] = pose.orientation;
    expect(Math.hypot(x, y)).toBeLessThan(1e-3);
    expect(z).toBeGreaterThan(0.05);
    expect(w).toBeGreaterThan(z);
  });

  test("barely creeps under 90% of the force that friction can hold, and slides under 110%", async () => {
    const { sim, pose, hold } = await createWorld();
    const movedM = (share) => {
      sim.reset(START);
      hold(100, START);
      sim.data.qfrc_applied[9] = share * 0.3 * 0.094 * 9.81;
      hold(300, START);
      return pose.position[0];
    };
    expect(movedM(0.9)).toBeLessThan(1e-4);
    expect(movedM(1.1)).toBeCloseTo(0.5 * (0.1 * 0.3 * 9.81) * 0.3 ** 2, 2);
  });

  test("stays in the arena when shoved in any direction", async () => {
    const { sim, pose, hold } = await createWorld();
    const raised = thrice([0, 1.2, -2.4]);
    const shoved = (headingRad) => {
      sim.reset(raised);
      // Fast enough to slide 0.7 m if nothing were in the way.
      sim.data.qvel.set([2 * Math.cos(headingRad), 2 * Math.sin(headingRad)], 9);
      let furthestM = 0;
      for (let t = 0; t < 1000; t++) {
        hold(1, raised);
        furthestM = Math.max(furthestM, Math.hypot(pose.position[0], pose.position[1]));
      }
      expect(furthestM).toBeGreaterThan(ARENA_RADIUS_M - 1.5 * HALF_CUBE_M);
      expect(furthestM).toBeLessThan(0.24);
      expect(Math.hypot(pose.position[0], pose.position[1])).toBeLessThan(ARENA_RADIUS_M);
    };
    const headings = fc.integer({ min: 0, max: 359 }).map((degrees) => (degrees * Math.PI) / 180);
    fc.assert(fc.property(headings, shoved), { seed: 1, numRuns: 12 });
  });

  test("dropped on the barrier's flare, slides back to the table", async () => {
    const { sim, pose, hold } = await createWorld();
    sim.data.qpos.set([0, -0.225, 0.19], 9);
    hold(2000, START);
    expect(Math.hypot(pose.position[0], pose.position[1])).toBeLessThan(ARENA_RADIUS_M);
    expect(pose.position[2]).toBeCloseTo(HALF_CUBE_M, 3);
  });
});

describe("a world", () => {
  test("repeats a run bit for bit after a reset, whatever went before", async () => {
    const [fresh, used] = [await createWorld(), await createWorld()];
    const expected = play(fresh);
    expect(Math.max(...expected.map(({ seen }) => seen.tipForce[0]))).toBeGreaterThan(0.2);
    play(used, thrice([0.3, 0.5, -1.3]));
    used.hold(300, thrice([0.2, 0.45, -1.2]));
    used.sim.reset(START);
    used.sim.observe(used.seen);
    expect([...used.seen.velocity, ...used.seen.torque]).toEqual(Array(18).fill(0));
    expect([...used.seen.tipForce]).toEqual([0.05, 0.05, 0.05]);
    expect(play(used)).toEqual(expected);
  });

  test("stays stable and within half of its working memory under any torques from any pose", async () => {
    const { sim, run } = await createWorld();
    const within = (limit) => fc.integer({ min: -100, max: 100 }).map((percent) => (limit * percent) / 100);
    const poses = fc.tuple(...PRO.endStopsRad.map(within)).map(thrice);
    const torques = fc.array(fc.tuple(...Array(9).fill(within(maxTorqueNm))), { minLength: 4, maxLength: 4 });
    const thrash = (position, pushes) => {
      sim.reset(position);
      for (const push of pushes) run(100, (j) => push[j]);
      expect(Number(sim.data.maxuse_arena)).toBeLessThan(Number(sim.data.narena) / 2);
    };
    const allTipsInTheCube = [thrice([0.3, 0.45, -1.25]), [Array(9).fill(0)]];
    fc.assert(fc.property(poses, torques, thrash), { seed: 1, numRuns: 60, examples: [allTipsInTheCube] });
  });

  test("reports divergence, and works again after a reset", async () => {
    const world = await createWorld();
    const expected = play(world);
    expect(() => world.sim.step(new Float64Array(9).fill(1e12))).toThrow(/diverged.*joint 0.*reset/);
    expect(play(world)).toEqual(expected);
    world.sim.data.qvel[9] = Number.NaN;
    expect(() => world.sim.step(new Float64Array(9))).toThrow(/diverged.*NaN/);
    expect(play(world)).toEqual(expected);
  });

  test("carries on when WebAssembly memory grows", async () => {
    const world = await createWorld();
    const expected = play(world);
    const view = world.sim.data.qpos;
    const ballast = new world.sim.engine.Uint8Buffer(view.buffer.byteLength);
    onTestFinished(() => ballast.delete());
    expect(view).toHaveLength(0);
    expect(play(world)).toEqual(expected);
  });

  test("frees its handles on close, and then refuses to run", async () => {
    const { sim, seen } = await createWorld();
    // The nominal model is shared with other worlds. One with other physics is this world's own.
    sim.setPhysics({ linkMass: 1.1, objectMass: 1, friction: 1 });
    sim.close();
    expect([sim.model.isDeleted(), sim.data.isDeleted()]).toEqual([true, true]);
    expect(() => sim.observe(seen)).toThrow(/closed/);
  });

  test("keeps MuJoCo's warnings off standard output and out of files", async () => {
    const { sim } = await createWorld();
    const [stdout, log] = [vi.spyOn(process.stdout, "write"), vi.spyOn(console, "log")];
    onTestFinished(() => void vi.restoreAllMocks());
    expect(() => sim.step(new Float64Array(9).fill(1e12))).toThrow(/diverged/);
    expect(stdout).not.toHaveBeenCalled();
    expect(log).not.toHaveBeenCalled();
    expect([...sim.engine.FS.readdir("/"), ...readdirSync(".")]).not.toContain("MUJOCO_LOG.TXT");
  });

  test("refuses what it cannot simulate, by name", async () => {
    const create = (options) =>
      createMujocoSimulator({ jointCount: 9, scene: proScene("cube"), periodS: 0.001, ...options });
    await expect(create({ jointCount: 6 })).rejects.toThrow(/no rig of 6 joints; use 1, 2, 3 or 9/);
    await expect(create({ jointCount: 3 })).rejects.toThrow(/no table for objects/);
    await expect(create({ periodS: 0 })).rejects.toThrow(/periodS is 0/);
    const { sim } = await createWorld(2);
    expect(() => sim.reset(START)).toThrow(/position has 9 values/);
    expect(() => sim.step(Float64Array.of(0, Number.NaN))).toThrow(/torque\[1\] is NaN/);
  });
});
