import fc from "fast-check";
import { describe, expect, onTestFinished, test } from "vitest";
import { BareWorlds } from "../../dist/bench/bare-worlds.js";
import { MAX_OVERLAP_M, stressKernel } from "../../dist/bench/stress.js";
import { createFastSimulator } from "../../dist/src/sim/fast/fast-simulator.js";
import { createMujocoSimulator } from "../../dist/src/sim/mujoco/mujoco.js";
import { CUBE_WIDTH_M } from "../../envs/goals/cube.js";
import { createAction, setAction } from "../../src/robot/action.js";
import { inverseKinematics } from "../../src/robot/inverse-kinematics.js";
import { CUBE, listOf } from "../../src/robot/objects.js";
import { createObservation } from "../../src/robot/observation.js";
import { FRICTION } from "../../src/robot/physics.js";
import { restingHeightM } from "../../src/robot/placement.js";
import { createPose } from "../../src/robot/pose.js";
import { angleBetweenRad, fromRotationVector } from "../../src/robot/rotation.js";
import { applySafety } from "../../src/robot/safety.js";
import { robotFor, sceneFor } from "../../src/robot/scene.js";
import { TRIFINGER_EDU } from "../../src/robot/trifinger-edu.js";
import { TRIFINGER_PRO } from "../../src/robot/trifinger-pro.js";
import { referenceJson, referenceTest } from "../support/reference.js";

import { observeFirstObject } from "../support/scenes.js";

import { near } from "../support/shapes.js";

const { initialPositionRad: START, limits } = TRIFINGER_PRO;
const HALF_M = CUBE_WIDTH_M / 2;
const G = 9.81;
const UPRIGHT = [0, 0, 0, 1];
const thrice = (finger) => [...finger, ...finger, ...finger];
const RAISED = thrice([0, 1.3, -2.4]);

/** The same world on the fast simulator and on MuJoCo. */
async function bothOf(config, position, objectPose, object = "cube") {
  const mujoco = await createMujocoSimulator({
    jointCount: 9,
    scene: sceneFor(config, object),
    periodS: 0.001,
  });
  onTestFinished(() => mujoco.close());
  return [createFastSimulator({ config, objects: listOf(object) }), mujoco].map((sim) => {
    const [seen, pose, desired, applied] = [
      createObservation(9),
      createPose(),
      createAction(9),
      createAction(9),
    ];
    sim.reset(position, objectPose);
    const look = () => {
      sim.observe(seen);
      observeFirstObject(sim, pose);
    };
    const drive = (steps, torqueAt) => {
      for (let t = 0; t < steps; t++) {
        look();
        sim.step(Float64Array.from(torqueAt(t)));
      }
      look();
    };
    const act = (steps, action) =>
      drive(steps, (t) => {
        setAction(desired, action.call ? action(t) : action);
        applySafety(desired, seen, config.limits, applied);
        return applied.torque;
      });
    return { sim, seen, pose, drive, act };
  });
}

/** `blocked` are angles at which the tips would be in each other, and in the barrier. */
const ROBOTS = [
  {
    config: TRIFINGER_PRO,
    blocked: [
      [0.43, 0.68, -1.88],
      [-0.33, 0.75, -0.4],
    ],
  },
  {
    config: TRIFINGER_EDU,
    blocked: [
      [-0.27, 0.68, -1.88],
      [0.3, 0.95, -0.4],
    ],
  },
].map(({ config, blocked }) => ({
  config,
  blocked,
  robot: robotFor(config),
  both: (...given) => bothOf(config, ...given),
  jointsFor: (tips) => [
    ...inverseKinematics(robotFor(config), tips.flat(), START, config.limits).jointPositions,
  ],
}));

describe.each(ROBOTS)("the fingers of the $robot.title", ({ robot, both, blocked }) => {
  test("free motion follows MuJoCo's to 1e-3 rad over a second", async () => {
    const worlds = await both(RAISED, undefined, "none");
    const { engine, model, data } = worlds[1].sim;
    engine.mj_forward(model, data);
    const weightNm = data.qfrc_bias.slice();
    const paths = worlds.map(({ seen, drive }) => {
      const path = [];
      // Open loop, but for a weak pull that keeps the fingers off the table and each other.
      drive(1000, (t) => {
        path.push(...seen.position);
        return RAISED.map(
          (q, j) =>
            weightNm[j] + 0.04 * Math.sin(0.011 * t * (1 + (j % 3)) + j) + 0.15 * (q - seen.position[j]),
        );
      });
      expect([...seen.tipForce]).toEqual([0.05, 0.05, 0.05]);
      return path;
    });
    expect(Math.max(...paths[1].map((q, i) => Math.abs(q - RAISED[i % 9])))).toBeGreaterThan(0.3);
    expect(Math.max(...paths[0].map((q, i) => Math.abs(q - paths[1][i])))).toBeLessThan(1e-3);
  });

  test("a joint stops at its end stop", async () => {
    const [{ seen, drive }] = await both(RAISED, undefined, "none");
    drive(2000, () =>
      [...seen.velocity].map(
        (v, j) => [0, 0.396, -0.3][j % 3] - 0.05 * v - (j % 3 ? 0 : 2 * seen.position[j]),
      ),
    );
    expect(seen.position[2]).toBeCloseTo(-robot.endStopsRad[2], 3);
  });

  test.each([1, 3])("a tip that presses the table with %d N reads as in MuJoCo", async (forceN) => {
    const bendRad = Math.acos((robot.fingerBaseM[2] - robot.tipRadiusM) / 0.32);
    const position = [0, bendRad, -2 * bendRad, ...RAISED.slice(3)];
    const worlds = await both(position, undefined, "none");
    const { engine, model, data } = worlds[1].sim;
    engine.mj_forward(model, data);
    const leversM = [data.site_xpos[0], 0, 0.16 * Math.sin(bendRad)];
    const weightNm = data.qfrc_bias.slice();
    for (const { seen, drive } of worlds) {
      drive(400, () => weightNm.map((nm, j) => nm + forceN * (leversM[j] ?? 0) - 0.05 * seen.velocity[j]));
      expect([...seen.tipForce]).toEqual([expect.closeTo(0.05 + forceN / 5, 2), 0.05, 0.05]);
    }
  });

  test("they stop each other at the centre, and the barrier stops them, where they do in MuJoCo", async () => {
    for (const finger of blocked) {
      const worlds = await both(START, undefined, "none");
      const towards = (t) => thrice(finger).map((q, j) => START[j] + Math.min(1, t / 800) * (q - START[j]));
      for (const { act } of worlds)
        act(1000, (t) => ({ position: towards(t), positionKp: thrice([2, 2, 2]) }));
      const [fast, mujoco] = worlds.map(({ seen }) => [...seen.position]);
      expect(Math.min(...worlds[0].seen.tipForce)).toBeGreaterThan(0.06);
      expect(fast).toEqual(near(mujoco, 0.03));
    }
  });
});

describe.each(ROBOTS)("the cube, under the $robot.title", ({ config, robot, both, jointsFor }) => {
  const hold = { position: RAISED };

  test("rests", async () => {
    const [{ pose, act }] = await both(RAISED, { position: [0.05, 0.02, HALF_M], orientation: UPRIGHT });
    act(5000, hold);
    expect([...pose.position]).toEqual(near([0.05, 0.02, HALF_M], 1e-4));
    expect(angleBetweenRad(pose.orientation, UPRIGHT)).toBeLessThan(1e-4);
  });

  test("falls by g t² / 2, and lands where it does in MuJoCo", async () => {
    const worlds = await both(RAISED, { position: [0, 0, 0.1], orientation: UPRIGHT });
    for (const { pose, act } of worlds) {
      act(100, hold);
      expect(pose.position[2]).toBeCloseTo(0.1 - (G * 0.1 * 0.101) / 2, 5);
      let highestM = 0;
      act(20, hold);
      for (let t = 0; t < 400; t++) {
        act(1, hold);
        highestM = Math.max(highestM, pose.position[2]);
      }
      expect(highestM).toBeLessThan(HALF_M + 0.005);
      expect([...pose.position]).toEqual(near([0, 0, HALF_M], 1e-4));
    }
  });

  test("slides v² / 2μg, as in MuJoCo", async () => {
    const start = { position: [-0.05, 0, HALF_M], orientation: UPRIGHT };
    const expectedM = 0.6 ** 2 / (2 * FRICTION.table * G);
    const worlds = new BareWorlds(1, config);
    const { kernel, memory } = worlds;
    worlds.reset(0, [start], {}, RAISED);
    kernel.write(0, memory.desired.position, RAISED);
    worlds.advance(100);
    kernel.write(0, memory.objectVelocities, [0.6, 0, 0, 0, 0, 0]);
    worlds.advance(500);
    const [, { sim, pose, act }] = await both(RAISED, start);
    act(100, hold);
    sim.data.qvel[9] = 0.6;
    act(500, hold);
    expect([kernel.get(0, memory.objectPoses[0]) + 0.05, pose.position[0] + 0.05]).toEqual(
      near([expectedM, expectedM], 0.001),
    );
  });

  test.each([
    [42, 0],
    [48, 90],
  ])("balanced on an edge at %d°, tips over to %d° as in MuJoCo", async (degrees, restDegrees) => {
    const about = (angle) => fromRotationVector(0, (angle * Math.PI) / 180, 0);
    const orientation = about(degrees);
    const worlds = await both(RAISED, {
      position: [0, 0, restingHeightM(CUBE, orientation)],
      orientation,
    });
    for (const { act } of worlds) act(200, hold);
    expect(angleBetweenRad(worlds[0].pose.orientation, orientation)).toBeGreaterThan(0.15);
    expect(angleBetweenRad(worlds[0].pose.orientation, worlds[1].pose.orientation)).toBeLessThan(0.01);
    for (const { act, pose } of worlds) {
      act(1000, hold);
      expect(angleBetweenRad(pose.orientation, about(restDegrees))).toBeLessThan(0.002);
    }
    expect([...worlds[0].pose.position]).toEqual(near(worlds[1].pose.position, 0.005));
  });

  test("is held with MuJoCo's forces, and creeps under 1 mm in 10 s", async () => {
    const tipsAt = (outM, heightM) =>
      jointsFor([
        [0.012, outM, heightM],
        [0.012, -outM, heightM],
        [-outM, 0, heightM],
      ]);
    const reach = HALF_M + robot.tipRadiusM;
    const path = [tipsAt(reach + 0.003, HALF_M), tipsAt(reach - 0.008, HALF_M), tipsAt(reach - 0.008, 0.07)];
    const worlds = await both(path[0], { position: [0, 0, HALF_M], orientation: UPRIGHT });
    for (const { act } of worlds) {
      for (const [from, to] of [path.slice(0, 2), path.slice(1)]) {
        act(1000, (t) => ({ position: from.map((q, j) => q + Math.min(1, t / 500) * (to[j] - q)) }));
      }
    }
    const [fast, mujoco] = worlds;
    const heldAt = [...fast.pose.position];
    expect(heldAt[2]).toBeGreaterThan(0.05);
    expect(heldAt).toEqual(near(mujoco.pose.position, 0.002));
    expect([...fast.seen.tipForce]).toEqual(near(mujoco.seen.tipForce, 0.05));
    fast.act(10_000, { position: path[2] });
    expect(Math.hypot(...heldAt.map((value, i) => value - fast.pose.position[i]))).toBeLessThan(0.001);
  });
});

test.each(ROBOTS)(
  "under the worst actions of the $robot.title nothing diverges or passes through anything",
  async ({ config }) => {
    const { faults, overlapsM } = await stressKernel(2, 8, { config });
    expect(faults).toEqual([]);
    expect(overlapsM.size).toBeGreaterThanOrEqual(8);
    expect(Math.max(...overlapsM.values())).toBeLessThan(MAX_OVERLAP_M);
  },
);

test("the extremes of randomization are stable, and so is a start inside the table", () => {
  const worlds = new BareWorlds(1);
  for (let corner = 0; corner < 16; corner++) {
    const [link_mass, object_mass, friction, motor_strength] = [1, 2, 4, 8].map((bit) => [
      corner & bit ? 10 : 0.1,
    ]);
    worlds.reset(
      0,
      [],
      { link_mass, object_mass, friction, motor_strength },
      corner % 3 ? START : thrice([0, 0, 0]),
    );
    for (let action = 0; action < 200; action++) {
      worlds.kernel.write(
        0,
        worlds.memory.desired.torque,
        START.map((_, j) => 0.4 * Math.sin(action * (0.2 + j) + corner)),
      );
      worlds.advance(20);
    }
    expect(worlds.bodies.findDivergence(0)).toBeUndefined();
  }
});

describe("the kernel's safety", () => {
  function kernelTorque(desired, position, velocity, config = TRIFINGER_PRO) {
    const worlds = new BareWorlds(1, config);
    const { kernel, memory } = worlds;
    worlds.reset(0, [], {}, position);
    kernel.write(0, memory.rotorVelocity, velocity);
    for (const [name, cells] of Object.entries(memory.desired)) kernel.write(0, cells, desired[name]);
    worlds.advance(1);
    return kernel.read(0, memory.torque, []);
  }

  referenceTest("matches the real robot's code", () => {
    for (const { desired, observation, applied } of referenceJson("vectors/safety.json")) {
      const [torque, position, positionKp, positionKd] = [
        "torque",
        "position",
        "position_kp",
        "position_kd",
      ].map((key) => desired[key].map((value) => value ?? Number.NaN));
      const action = { torque, position, positionKp, positionKd };
      expect(kernelTorque(action, observation.position, observation.velocity)).toEqual(
        near(applied.torque, 5e-6),
      );
    }
  });

  test("matches applySafety, under any limits and gains", () => {
    const within = (low, high) => fc.integer({ min: 64 * low, max: 64 * high }).map((n) => n / 64);
    const nine = (...values) => fc.array(fc.oneof(...values), { minLength: 9, maxLength: 9 });
    const nan = fc.constant(Number.NaN);
    const cases = fc.record({
      desired: fc.record({
        torque: nine(within(-1, 1), fc.constantFrom(1e300, -1e300)),
        position: nine(within(-3, 3), nan, fc.constant(1e300)),
        positionKp: nine(within(0, 20), nan),
        positionKd: nine(within(0, 1), nan),
      }),
      position: nine(within(-3, 3)),
      velocity: nine(within(-10, 10)),
      own: fc.record({
        maxTorqueNm: within(0, 1),
        safetyKd: nine(within(0, 0.25)),
        defaultKp: nine(within(0, 20)),
        defaultKd: nine(within(0, 1)),
        softLowerRad: nine(within(-2, 0), fc.constant(-Infinity)),
        softUpperRad: nine(within(0, 2)),
      }),
    });
    const property = fc.property(cases, ({ desired, position, velocity, own }) => {
      const config = { ...TRIFINGER_PRO, limits: { ...limits, ...own } };
      const applied = createAction(9);
      applySafety(desired, { position, velocity }, config.limits, applied);
      expect(kernelTorque(desired, position, velocity, config)).toEqual(near(applied.torque, 1e-6));
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});

test("a world that diverges says so, and leaves the other lanes as they would be", () => {
  const outcomes = [false, true].map((poisoned) => {
    const worlds = new BareWorlds(4);
    for (const world of [0, 1, 2, 3]) worlds.reset(world, []);
    if (poisoned) worlds.kernel.fill(1, worlds.memory.objectVelocities, Number.NaN);
    worlds.advance(500);
    return [0, 1, 2, 3].map((world) => worlds.bodies.findFault(world) ?? worlds.bodies.save(world));
  });
  expect(outcomes[1]).toEqual(
    outcomes[0].with(1, expect.stringMatching("diverged: the speed of the object is NaN")),
  );
});

test("dice, small rigs and long periods are refused", () => {
  const create = (config, object) => () =>
    createFastSimulator({ config: { ...TRIFINGER_PRO, ...config }, objects: listOf(object) });
  expect(create({}, "dice")).toThrow("has no dice; use MuJoCo");
  expect(create({ jointCount: 3 }, "none")).toThrow("no rig of 3 joints");
  expect(create({ timing: { periodUs: 2000 } }, "cube")).toThrow("at most 1000");
});
