import { describe, expect, test } from "vitest";
import { Random } from "../../src/compute/random.js";
import { REAL_ROBOTS } from "../../src/config/real-robots.js";
import { tipJacobians } from "../../src/robot/kinematics.js";
import { PRO } from "../../src/robot/models/pro.js";
import { parameterDrawer } from "../../src/worlds/spec/draw.js";
import { nine, rollOut, single, vector, wiggle } from "../support/envs.js";
import { INITIAL, sharedServer } from "../support/server.js";

const SIMULATORS = ["mujoco", "fast"];
const CENTRED = { position: [0, 0, 0.0325] };
const RAISED = [0, 1.3, -2.4, 0, 1.3, -2.4, 0, 1.3, -2.4];
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
const deviation = (values) => Math.sqrt(mean(values.map((value) => value ** 2)) - mean(values) ** 2);
const near = (values, digits) => [...values].map((value) => expect.closeTo(value, digits));

describe.each(SIMULATORS)("on %s", (simulator) => {
  test("a world like the real robots is restored bit for bit", async () => {
    const options = { simulator, actionType: "fingertip_force", trueState: true };
    const env = await single("CubeLift", {
      ...options,
      randomization: { base: "real", trackerDropout: 0.5 },
    });
    await env.reset({ seed: 2 });
    const shown = (await rollOut(env, 23)).at(-1);
    const state = await env.saveState();
    const expected = await rollOut(env, 30, 23);
    await env.reset();
    expect(await env.restoreState(state)).toEqual(shown);
    expect(await rollOut(env, 30, 23)).toEqual(expected);
  });

  test("dry friction holds a joint against less torque, and takes its share of more", async () => {
    const speedUnder = async (torqueNm) => {
      const env = await single("Reach", {
        simulator,
        actionType: "torque",
        randomization: { jointFrictionNm: [0.1, 0.1] },
      });
      // Gravity adds 0.033 N·m at this angle.
      await env.reset({ jointPositions: RAISED });
      const torque = [-0.17, 0.22, torqueNm - 0.033, 0, 0, 0, 0, 0, 0];
      for (let step = 0; step < 2; step++) await env.step(torque);
      return (await env.step(torque)).observation.robot_observation.velocity[2];
    };
    expect(Math.abs(await speedUnder(0.05))).toBeLessThan(0.1);
    // Against the safety damping of 0.05 and the joint's own of 0.003, less some gravity on the way.
    expect(await speedUnder(0.2)).toBeCloseTo(0.1 / 0.053, 0);
  });

  test("the cube's friction on the table is its own", async () => {
    const endOf = async (randomization) => {
      const env = await single("CubePush", {
        simulator,
        trueState: true,
        actionType: "position",
        randomization,
      });
      await env.reset({
        jointPositions: RAISED,
        objectPose: { position: [0, 0, 0.047], orientation: [0, 0.33, 0, 0.944] },
      });
      let last;
      for (let step = 0; step < 30; step++) last = await env.step(RAISED);
      return last.info.trueState[0];
    };
    const nominal = await endOf({ linkCubeFriction: [0.4, 0.4] });
    expect(await endOf({ fingerTableFriction: [0.01, 0.01] })).toBe(nominal);
    // With no friction to speak of, a cube that tips over keeps its centre where it was.
    expect([
      Math.abs(nominal) > 0.02,
      Math.abs(await endOf({ cubeTableFriction: [0.01, 0.01] })) < 0.004,
    ]).toEqual([true, true]);
  });

  test("the true state is that of a falling cube, which the cameras have not yet seen move", async () => {
    const env = await single("CubeLift", {
      simulator,
      trueState: true,
      randomization: { objectPositionNoiseM: 0.01 },
    });
    await env.reset({ jointPositions: RAISED, objectPose: { position: [0, 0, 0.1] } });
    const { info } = await env.step(nine(0));
    // On any simulator but the batch's, the velocities are those of the next robot step.
    const fallenS = simulator === "fast" ? 0.04 : 0.041;
    expect([...info.trueState]).toEqual(
      near([0, 0, 0.1 - (9.81 * 0.04 * 0.041) / 2, 0, 0, 0, 1, 0, 0, -9.81 * fallenS, 0, 0, 0], 5),
    );
  });

  test("fingertip forces become Jᵀ·force, with gravity compensated", async () => {
    const env = await single("Reach", { simulator, actionType: "fingertip_force" });
    const start = [0.3, 1.1, -2, 0, 0.9, -1.7, -0.2, 0.7, -2.2];
    await env.reset({ jointPositions: start });
    let still;
    for (let step = 0; step < 25; step++) still = (await env.step(nine(0))).observation.robot_observation;
    expect([...still.position]).toEqual(near(start, 4));

    const quick = await single("Reach", { simulator, actionType: "fingertip_force", stepSize: 2 });
    await quick.reset({ jointPositions: start });
    const forces = [0.5, -0.3, 0.2, 0, 0.4, -0.5, -0.2, 0.1, 0.6];
    const jacobians = new Float64Array(27);
    tipJacobians(PRO, start, jacobians);
    const pushed = start.map((_, j) => {
      const first = j - (j % 3);
      return [0, 1, 2].reduce(
        (sum, row) => sum + jacobians[3 * (first + row) + (j % 3)] * forces[first + row],
        still.torque[j],
      );
    });
    const { observation } = await quick.step(forces);
    expect([[...observation.robot_observation.torque], [...observation.action]]).toEqual([
      near(pushed, 4),
      near(forces, 6),
    ]);
    // Any force passes the same limit as any torque.
    const { torque } = (await quick.step(nine(1e308))).observation.robot_observation;
    expect(Math.max(...torque.map(Math.abs))).toBeCloseTo(0.396, 3);
  });
});

test("both simulators move alike with belts, friction and offsets", async () => {
  const randomization = { base: "real", velocityNoiseRadS: 0 };
  const ends = [];
  for (const simulator of SIMULATORS) {
    const env = await single("Reach", { simulator, randomization });
    await env.reset({ seed: 5, jointPositions: RAISED });
    let last;
    for (let step = 0; step < 15; step++)
      last = await env.step(wiggle(step).map((move, j) => RAISED[j] + move / 2));
    ends.push(last.observation.robot_observation);
  }
  expect([...ends[0].position]).toEqual(near(ends[1].position, 2));
  expect([...ends[0].velocity]).toEqual(near(ends[1].velocity, 0));
});

test("frames have the real robots' age and confidence, and sensors keep their faults for an episode", async () => {
  const worlds = await vector("CubePush", 64, {
    simulator: "fast",
    actionType: "position",
    randomization: "real",
  });
  await worlds.reset({ seed: 0, objectPose: CENTRED, jointPositions: RAISED });
  const seen = [];
  for (let step = 0; step < 110; step++) seen.push(await worlds.step(Array(64).fill(RAISED)));
  const all = (pick) => seen.slice(10).flatMap((step) => step.map(({ observation }) => pick(observation)));
  const [ages, confidences] = ["delay", "confidence"].map((key) =>
    all((one) => one.camera_observation[key][0]),
  );
  const ratios = [
    mean(ages) / 0.152,
    deviation(ages) / 0.0304,
    mean(confidences) / 0.869,
    deviation(confidences) / 0.0417,
  ];
  for (const ratio of ratios) expect(Math.abs(ratio - 1)).toBeLessThan(0.1);
  expect(Math.min(...ages)).toBeCloseTo(0.09, 6);
  const [first, last] = [seen[10], seen.at(-1)].map((step) =>
    step.map((one) => one.observation.robot_observation.fingertip_force[1]),
  );
  expect(last).toEqual(first);
  expect(deviation(first)).toBeGreaterThan(0.03);
});

test("a frame in which the tracker loses the cube keeps the last pose, with less confidence", async () => {
  const env = await single("CubePush", {
    simulator: "fast",
    stepSize: 100,
    randomization: { trackerDropout: 1 },
  });
  const frames = [
    await env.reset({ objectPose: { position: [0, 0, 0.19] }, jointPositions: RAISED }),
    ...(await rollOut(env, 2)),
  ];
  expect(
    frames.map(({ observation: { camera_observation: seen } }) => [
      seen.object_position[2],
      seen.confidence[0],
    ]),
  ).toEqual([1, 0.9, 0.81].map((confidence) => near([0.19, confidence], 6)));
});

test("encoders with offsets read the start, while the fingers are elsewhere", async () => {
  const views = [];
  for (const randomization of [{}, { jointOffsetRad: 0.05 }]) {
    const env = await single("Reach", { simulator: "fast", randomization });
    expect([...(await env.reset({ seed: 0 })).observation.robot_observation.position]).toEqual(
      near(INITIAL, 5),
    );
    views.push(await env.render());
  }
  expect(Buffer.compare(...views)).not.toBe(0);
});

test.each([10, 100])(
  "holding a pose, the lightest rotors on belts of %d N·m/rad come to rest",
  async (stiffness) => {
    const randomization = { beltStiffnessNmPerRad: [stiffness, stiffness], rotorInertiaKgM2: [2e-4, 2e-4] };
    const env = await single("Reach", { simulator: "fast", randomization, maxEpisodeSteps: 200 });
    await env.reset();
    let last;
    for (let step = 0; step < 200; step++) last = await env.step(RAISED);
    expect(Math.max(...last.observation.robot_observation.velocity.map(Math.abs))).toBeLessThan(0.05);
  },
);

test("randomization varies around a physics file's own values", () => {
  const file = {
    physics_format: 1,
    motor_strength: nine(0.8),
    joint_friction_nm: nine(0.05).with(0, null),
    rotor_inertia_kg_m2: nine(1e-4),
  };
  const draws = Array.from({ length: 400 }, (_, seed) =>
    parameterDrawer(REAL_ROBOTS, file)(Random.fromSeed(seed)),
  );
  expect(mean(draws.map((drawn) => drawn.joint_motor_strength[4] * drawn.motor_strength[0]))).toBeCloseTo(
    0.8,
    2,
  );
  expect([0, 1].map((j) => mean(draws.map((drawn) => drawn.joint_friction_nm[j])))).toEqual(
    near([0.02, 0.05], 2.7),
  );
  expect(draws[0].belt_stiffness_nm_per_rad).toBeUndefined();
});

test("a physics file that gives no rotor's inertia leaves the belts elastic, and needs no format as a dictionary", async () => {
  const endOf = async (physics) => {
    const env = await single("Reach", {
      simulator: "fast",
      actionType: "torque",
      randomization: "real",
      physics,
    });
    await env.reset({ seed: 1 });
    return (await rollOut(env, 5)).at(-1).observation;
  };
  expect(await endOf({ rotor_inertia_kg_m2: nine(null) })).toEqual(await endOf(undefined));
});

test("one number stands for a range that has only that value", async () => {
  const optionsWith = async (objectMass) =>
    (await single("CubePush", { randomization: { objectMass } })).info.options;
  expect(await optionsWith(2)).toEqual(await optionsWith([2, 2]));
});

test("no draw around a physics file leaves the bounds within which the simulators are stable", () => {
  const file = { physics_format: 1, joint_damping_nm_s: nine(0.1) };
  const drawn = parameterDrawer({ joint_damping_nm_s: [0.002, 0.027] }, file)(Random.fromSeed(0));
  expect(Math.max(...drawn.joint_damping_nm_s)).toBe(0.1);
});

describe("bad input", () => {
  const server = sharedServer();

  test.each([
    [{ randomization: "reel" }, 'it must be true, "real" or a dictionary'],
    [{ randomization: { base: "sim" } }, 'randomization.base is "sim"'],
    [{ randomization: { base: "real", jointFrictonNm: null } }, "did you mean joint_friction_nm?"],
    [{ randomization: { beltStiffnessNmPerRad: [1, 20] } }, "from 10 to 100"],
    [{ randomization: { base: "real", rotorInertiaKgM2: [1e-4, 4e-4] } }, "needs rotors of at least"],
    [{ trueState: true }, "needs a private simulation"],
    [{ maxEpisodeSteps: 0 }, "a whole number above 0"],
  ])("%j is refused", async (options, message) => {
    await expect(single("CubePush", { ...options, address: server.address })).rejects.toThrow(message);
  });
});
