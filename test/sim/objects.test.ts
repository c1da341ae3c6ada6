/** How objects move, on both simulators and against closed forms. */
import { describe, expect, onTestFinished, test } from "vitest";
import { BareWorlds } from "../../dist/bench/bare-worlds.js";
import { MAX_OVERLAP_M, randomObjects, stressKernel } from "../../dist/bench/stress.js";
import { createMujocoSimulator } from "../../dist/src/sim/mujoco/mujoco.js";
import { Random } from "../../src/compute/random.js";
import { into, outOf } from "../../src/compute/vector.js";
import { createAction, setAction } from "../../src/robot/action.js";
import { inverseKinematics } from "../../src/robot/inverse-kinematics.js";
import { PRO } from "../../src/robot/models/pro.js";
import { CUBE, CUBOID, inertiaPerKg } from "../../src/robot/objects.js";
import { createObservation } from "../../src/robot/observation.js";
import { ROLLING_FRICTION_M } from "../../src/robot/physics.js";
import { axesOf, fromRotationVector } from "../../src/robot/rotation.js";
import { applySafety } from "../../src/robot/safety.js";
import { startOf } from "../../src/robot/start-parameters.js";
import { TRIFINGER_EDU } from "../../src/robot/trifinger-edu.js";
import { perFinger, TRIFINGER_PRO } from "../../src/robot/trifinger-pro.js";
import { single } from "../support/envs.js";
import { proScene } from "../support/scenes.js";
import { at, box, capsule, near, sphere } from "../support/shapes.js";

const { initialPositionRad: START, limits } = TRIFINGER_PRO;
const RAISED = perFinger(0, 1.3, -2.4);
const G = 9.81;
const yaw = (rad) => [...fromRotationVector(0, 0, rad)];
const ALONG_X = [...fromRotationVector(0, Math.PI / 2, 0)];
const ALONG_Y = [...fromRotationVector(Math.PI / 2, 0, 0)];
const apartM = (a, b) => Math.hypot(...a.position.map((value, i) => value - b.position[i]));

function fast(objects, poses, { joints = RAISED, parameters = {} } = {}) {
  const worlds = new BareWorlds(4, TRIFINGER_PRO, proScene(objects));
  const { kernel, memory } = worlds;
  for (const world of [0, 1, 2, 3]) worlds.reset(world, poses, parameters, joints);
  return {
    run(steps, position = joints) {
      kernel.write(0, memory.desired.position, position);
      worlds.advance(steps);
    },
    poses: () => worlds.posesOf(0),
    motion: () => kernel.read(0, memory.objectVelocities, []),
    shove: (speed) => kernel.set(0, memory.objectVelocities[0], speed),
    throw: (motion) => kernel.write(0, memory.objectVelocities, motion),
    push: (wrench) => kernel.write(0, memory.objectWrenches, wrench),
  };
}

async function mujoco(objects, poses, { joints = RAISED, parameters = {} } = {}) {
  const sim = await createMujocoSimulator({ jointCount: 9, scene: proScene(objects), periodS: 0.001 });
  onTestFinished(() => sim.close());
  const [seen, desired, applied] = [createObservation(9), createAction(9), createAction(9)];
  sim.setPhysics(startOf(parameters, false).physics);
  sim.reset(joints, undefined, poses);
  return {
    sim,
    run(steps, position = joints) {
      setAction(desired, { position });
      for (let t = 0; t < steps; t++) {
        sim.observe(seen);
        applySafety(desired, seen, limits, applied);
        sim.step(applied.torque);
      }
    },
    poses() {
      const all = new Float64Array(7 * objects.length);
      sim.observeObjects(all);
      return objects.map((_, i) => at(...all.slice(7 * i, 7 * i + 3), [...all.slice(7 * i + 3, 7 * i + 7)]));
    },
    motion: () => [...sim.data.qvel.slice(9)],
    shove: (speed) => sim.data.qvel.set([speed], 9),
  };
}

describe.each([
  ["the fast simulator", fast],
  ["MuJoCo", mujoco],
])("on %s", (_, create) => {
  test.each([{}, { object_size: [0.6], cube_table_friction: [0.5] }])(
    "a ball rolls at 5/7 of its sliding speed, and comes to rest, with %j",
    async (parameters) => {
      const radiusM = 0.03 * (parameters.object_size?.[0] ?? 1);
      const world = await create([sphere(0.03)], [at(-0.15, 0, radiusM)], { parameters });
      world.run(100);
      world.shove(0.2);
      world.run(50);
      const slowing = ((5 / 7) * ROLLING_FRICTION_M * G) / radiusM;
      const [speed, , , , spin] = world.motion();
      expect([speed, spin * radiusM]).toEqual(near(Array(2).fill((5 / 7) * 0.2 - 0.05 * slowing), 0.004));
      world.run(4000);
      expect(world.motion()).toEqual(near(Array(6).fill(0), 0.02));
      expect(world.poses()[0].position[0] + 0.15).toEqual(
        near([(0.2 * (5 / 7)) ** 2 / (2 * slowing)], 0.015)[0],
      );
      expect(world.poses()[0].position[2]).toBeCloseTo(radiusM, 3);
    },
  );

  test.each([0.002, 0.016, 1])("a bar of %d kg slides v² / 2μg", async (massKg) => {
    const world = await create([{ ...CUBOID, massKg }], [at(-0.05, 0, 0.01)]);
    world.run(200);
    world.shove(0.5);
    world.run(500);
    expect(world.poses()[0].position).toEqual(near([-0.05 + 0.25 / (0.6 * G), 0, 0.01], 0.0015));
  });

  test("a tower of three moves under 1 mm in 10 s", async () => {
    for (const yaws of create === fast
      ? [
          [0, 0, 0],
          [0.2, 1, 0.5],
        ]
      : [[0.2, 1, 0.5]]) {
      const start = yaws.map((rad, i) => at(0.004 * i * rad, 0, 0.0325 + 0.065 * i, yaw(rad)));
      const world = await create([CUBE, CUBE, CUBE], start);
      world.run(10_000);
      for (const [i, pose] of world.poses().entries()) expect(apartM(pose, start[i])).toBeLessThan(0.001);
    }
  });

  test.each([0, 0.4, Math.PI / 4])(
    "a cube turned by %d rad stays 28 mm off centre, and falls at 37",
    async (rad) => {
      const heightsM = [];
      for (const offM of [0.028, 0.037]) {
        const world = await create([CUBE, CUBE], [at(0, 0, 0.0325), at(offM, 0, 0.0975, yaw(rad))]);
        world.run(2000);
        heightsM.push(world.poses()[1].position[2]);
      }
      expect(heightsM[0]).toBeCloseTo(0.0975, 2.7);
      expect(heightsM[1]).toBeLessThan(0.07);
    },
  );

  test("bars lie across each other at any angle", async () => {
    for (let degrees = 0; degrees <= 90; degrees += 7.5) {
      const start = [at(0, 0, 0.01), at(0.002, 0.01, 0.03, yaw((degrees * Math.PI) / 180))];
      const world = await create([CUBOID, CUBOID], start);
      world.run(1000);
      expect(apartM(world.poses()[1], start[1])).toBeLessThan(0.001);
    }
  });

  test.each([
    ["a cube on a light bar", [CUBOID, CUBE], [at(0, 0, 0.01), at(0, 0, 0.0525)]],
    [
      "a long capsule on a cube",
      [CUBE, capsule(0.01, 0.12)],
      [at(0, 0, 0.0325), at(0.015, 0, 0.075, ALONG_X)],
    ],
    ["a ball on a cube", [CUBE, sphere(0.02)], [at(0, 0, 0.0325), at(0.015, 0.01, 0.085)]],
    [
      "a plank on two capsules",
      [capsule(0.01, 0.1), capsule(0.01, 0.1), box(0.1, 0.04, 0.01)],
      [at(-0.03, 0, 0.01, ALONG_Y), at(0.03, 0, 0.01, ALONG_Y), at(0, 0, 0.025)],
    ],
  ])("%s lies still", async (_, objects, start) => {
    const world = await create(objects, start);
    world.run(2000);
    for (const [i, pose] of world.poses().entries()) expect(apartM(pose, start[i])).toBeLessThan(0.001);
    expect(Math.max(...world.motion().map(Math.abs))).toBeLessThan(0.01);
  });
});

test.each([box(0.02, 0.08, 0.04), CUBOID, capsule(0.01, 0.08)])(
  "a $shape of $sizeM tumbles as in MuJoCo, and keeps its angular momentum",
  async (object) => {
    const [start, spin] = [[at(0, 0, 1)], [6, 9, 12]];
    const [world, peer] = [fast([object], start), await mujoco([object], start)];
    const inertia = inertiaPerKg(object);
    expect(inertia.map((own) => own * object.massKg)).toEqual(
      near(peer.sim.model.body_inertia.slice(-3), 1e-12),
    );
    const momentum = () => {
      const axes = axesOf(world.poses()[0].orientation);
      return outOf(
        axes,
        into(axes, world.motion().slice(3)).map((rate, i) => rate * inertia[i]),
      );
    };
    world.push([0, 0, G * object.massKg, 0, 0, 0]);
    world.throw([0, 0, 0, ...spin]);
    peer.sim.data.qvel.set(spin, 12);
    const before = momentum();
    for (const each of [world, peer]) each.run(250);
    expect(
      Math.hypot(
        ...world
          .motion()
          .slice(3)
          .map((rate, i) => rate - spin[i]),
      ),
    ).toBeGreaterThan(2);
    expect(world.poses()[0].orientation).toEqual(near(peer.poses()[0].orientation, 0.02));
    world.run(10_000);
    expect(momentum()).toEqual(near(before, 0.015 * Math.hypot(...before)));
  },
);

test.each([
  [box(0.05, 0.05, 0.04, 0.016), 0.025, 0.02, [0, 0, 0, 1]],
  [sphere(0.03), 0.03, 0.03, [0, 0, 0, 1]],
  [sphere(0.03, 0.003), 0.03, 0.03, [0, 0, 0, 1]],
  [capsule(0.025, 0.07), 0.025, 0.035, [0, 0, 0, 1]],
])(
  "%j is held where MuJoCo holds it, and creeps under 1 mm in 10 s",
  async (object, halfM, heightM, orientation) => {
    const sides =
      object.shape === "box"
        ? [
            [0.3, 1],
            [0.3, -1],
            [-1, 0],
          ]
        : [
            [0.5, 0.866],
            [0.5, -0.866],
            [-1, 0],
          ];
    const tipsAt = (gapM, z) => {
      const tips = sides.flatMap(([x, y]) => [
        ...[x, y].map((share) => share * (halfM + PRO.tipRadiusM + gapM)),
        z,
      ]);
      return [...inverseKinematics(PRO, tips, START, limits).jointPositions];
    };
    const path = [tipsAt(0.003, heightM), tipsAt(-0.008, heightM), tipsAt(-0.008, 0.07)];
    const given = [[object], [at(0, 0, heightM, orientation)], { joints: path[0] }];
    const [world, peer] = [fast(...given), await mujoco(...given)];
    for (const { run } of [world, peer]) {
      for (const [from, to] of [path.slice(0, 2), path.slice(1)])
        for (let t = 0; t < 1000; t++)
          run(
            1,
            from.map((q, j) => q + Math.min(1, t / 500) * (to[j] - q)),
          );
    }
    const [held] = world.poses();
    expect(held.position[2]).toBeGreaterThan(0.05);
    expect(apartM(held, peer.poses()[0])).toBeLessThan(0.003);
    world.run(10_000, path[2]);
    expect(apartM(held, world.poses()[0])).toBeLessThan(0.001);
  },
);

test.each([0, 1, 2, 3])("in random scene %d nothing diverges or passes through anything", async (seed) => {
  const config = seed % 2 ? TRIFINGER_EDU : TRIFINGER_PRO;
  const { faults, overlapsM } = await stressKernel(1, 16, {
    config,
    objects: randomObjects(Random.fromSeed(seed)),
    seed,
  });
  expect(faults).toEqual([]);
  expect(Math.max(...overlapsM.values())).toBeLessThan(MAX_OVERLAP_M);
});

test("25 objects of all shapes fall into a heap in MuJoCo, and stay in the arena", async () => {
  const objects = Array.from(
    { length: 25 },
    (_, i) => [box(0.02, 0.03, 0.01), sphere(0.012), capsule(0.008, 0.03)][i % 3],
  );
  const start = objects.map((_, i) =>
    at(
      0.034 * ((i % 3) - 1) + 0.0005 * i,
      0.034 * (Math.floor((i % 9) / 3) - 1),
      0.02 + 0.035 * Math.floor(i / 9),
    ),
  );
  const world = await mujoco(objects, start, { parameters: { friction: [0.8] } });
  world.run(600);
  for (const {
    position: [x, y, z],
  } of world.poses()) {
    expect(Math.hypot(x, y)).toBeLessThan(0.195);
    expect(z).toBeGreaterThan(0.004);
    expect(z).toBeLessThan(0.06);
  }
});

describe("through a server", () => {
  const ball = (radius_m, mass_kg) => ({ shape: "sphere", radius_m, mass_kg });

  test.each(["fast", "mujoco"])(
    "on %s, a cube of another size starts and stays on the table",
    async (simulator) => {
      for (const size of [0.5, 1.2]) {
        const env = await single("CubePush", {
          simulator,
          trueState: true,
          randomization: { objectSize: size },
        });
        await env.reset({ seed: 1 });
        const { info } = await env.step(Array(9).fill(0));
        expect(info.trueState[2]).toBeCloseTo(0.0325 * size, 3);
      }
    },
  );

  test.each([
    [{ objects: [ball(0.003, 0.01)] }, "objects[0] is too small: it is 0.006 m thick"],
    [{ objects: [ball(0.02, 0.01), ball(0.11, 0.01)] }, "objects[1] is too large"],
    [{ objects: [ball(0.02, 0.0001)] }, "objects[0] is too light"],
    [{ objects: [ball(0.02, 30)] }, "objects[0] is too heavy"],
    [
      { objects: [ball(0.005, 0.01)], randomization: { objectSize: [0.5, 1] } },
      "object_size of 0.5 makes objects[0] too small",
    ],
    [{ objects: Array(4).fill(ball(0.02, 0.01)), simulator: "fast" }, "takes at most 3"],
  ])("%j is refused", async (options, message) => {
    await expect(single("Sandbox", options)).rejects.toThrow(message);
  });
});
