import { describe, expect, test, vi } from "vitest";
import { nine, rollOut, single, vector, wiggle } from "../support/envs.js";
import { INITIAL, ownServer } from "../support/server.js";

const RAISED = [0, 1.3, -2.4, 0, 1.3, -2.4, 0, 1.3, -2.4];
const near = (values, digits) => [...values].map((value) => expect.closeTo(value, digits));
const each = (count, step) => Array.from({ length: count }, (_, world) => wiggle(step + 3 * world));

describe.each(["mujoco", "fast"])("on %s", (simulator) => {
  test("the state is that of the observed step, and the observed one is the observation's", async () => {
    const env = await single("CubeLift", { simulator, trueState: true, withState: true });
    await env.reset({ seed: 1 });
    const { observation, info } = (await rollOut(env, 12)).at(-1);
    const [state, observed] = [await env.getState(), await env.getState({ observed: true })];
    expect(info.state).toEqual(state);
    for (const one of [state, observed]) {
      expect([...one.jointPositions]).toEqual(near(observation.robot_observation.position, 6));
      expect([...one.tipPositions]).toEqual(near(observation.robot_observation.fingertip_position, 6));
    }
    expect([...state.objectPositions, ...state.objectOrientations]).toEqual([
      ...info.trueState.subarray(0, 7),
    ]);
    expect([...observed.objectPositions]).toEqual(near(observation.camera_observation.object_position, 4));
  });

  test("a cube that is thrown flies as it should, and the cameras tell its velocity late", async () => {
    const env = await single("MoveCube", { simulator, stepSize: 20 });
    await env.reset({ jointPositions: RAISED });
    const thrown = {
      objectPositions: [0, 0, 0.1],
      objectOrientations: [0.6, 0, 0, 0.8],
      objectVelocities: [0.5, 0, 0, 0, 0, 2],
    };
    await env.setState(thrown);
    const set = await env.getState();
    for (const [field, values] of Object.entries(thrown)) expect([...set[field]]).toEqual(near(values, 6));
    await env.step(RAISED);
    const later = await env.getState();
    expect([...later.objectPositions]).toEqual(near([0.01, 0, 0.1 - (9.81 * 0.02 * 0.021) / 2], 5));
    expect([...later.objectVelocities]).toEqual(near([0.5, 0, -9.81 * 0.02, 0, 0, 2], 4));

    await env.reset({ jointPositions: RAISED });
    await env.step(RAISED);
    await env.setState({ objectPositions: [0.03, 0, 0.0325] });
    for (let step = 0; step < 10; step++) await env.step(RAISED);
    expect([...(await env.getState({ observed: true })).objectVelocities]).toEqual(
      near([0.3, 0, 0, 0, 0, 0], 2),
    );
  });

  test("a cube that is set a little into the table, or grows there, gives way and gains no speed", async () => {
    const env = await single("MoveCube", { simulator, stepSize: 20 });
    await env.reset({ jointPositions: RAISED });
    for (const [change, heightM] of [
      [() => env.setState({ objectPositions: [0, 0, 0.028] }), 0.0325],
      [() => env.setParameters({ objectSize: 1.2 }), 0.039],
    ]) {
      await change();
      await env.step(RAISED);
      const { objectPositions, objectVelocities } = await env.getState();
      expect([objectPositions[2], objectVelocities[2]]).toEqual([
        expect.closeTo(heightM, 3),
        expect.closeTo(0, 2),
      ]);
    }
    await expect(env.setState({ objectPositions: [0, 0, 0] })).rejects.toThrow(
      /in world 0, the cube is .* table/,
    );
  });

  test("a force accelerates the cube of its own world, by its own mass, for one step", async () => {
    const worlds = await vector("MoveCube", 3, { simulator, stepSize: 20 });
    await worlds.reset({ jointPositions: RAISED });
    await worlds.setParameters({ objectMass: 2 }, { worlds: [2] });
    await worlds.setState({ objectPositions: [0, 0, 0.1] });
    await worlds.applyForce([0.47, 0, 0], { worlds: [1, 2] });
    for (let step = 0; step < 2; step++) {
      await worlds.step(Array(3).fill(RAISED));
      const { objectVelocities } = await worlds.getState();
      expect([0, 6, 12].map((at) => objectVelocities[at])).toEqual(near([0, 0.1, 0.05], 5));
    }
  });

  test.each(["torque", "fingertip_force"])(
    "a rollout of %s gives the bits of stepping, and leaves no trace",
    async (actionType) => {
      const options = { simulator, actionType, randomization: { base: "real", positionNoiseRad: 0.01 } };
      const count = simulator === "fast" ? 35 : 2;
      const worlds = await vector("CubePush", count, options);
      await worlds.reset({ seed: 0 });
      for (let step = 0; step < 3; step++) await worlds.step(each(count, step));
      await worlds.applyForce([1, 0, 0]);
      const before = await worlds.saveState();
      const actions = [3, 4, 5, 6, 7, 8].map((step) => each(count, step));
      const rolled = await worlds.rollout(actions);
      expect(await worlds.saveState()).toEqual(before);
      for (const [step, action] of actions.entries()) {
        await worlds.step(action);
        for (const [field, values] of Object.entries(await worlds.getState()))
          expect(rolled[field].slice(step * values.length, (step + 1) * values.length)).toEqual(values);
      }
    },
  );

  test("parameters that are handed back change nothing, and new ones act at once and are saved", async () => {
    const env = await single("CubePush", { simulator, randomization: "real" });
    await env.reset({ seed: 4 });
    await rollOut(env, 3);
    const start = await env.saveState();
    const expected = await rollOut(env, 5, 3);
    await env.restoreState(start);
    const drawn = await env.getParameters();
    expect(drawn.jointFrictionNm).toHaveLength(9);
    await env.setParameters(drawn);
    expect(await rollOut(env, 5, 3)).toEqual(expected);

    await env.restoreState(start);
    await env.setParameters({ jointFrictionNm: 0.1 });
    const changed = await env.saveState();
    const slowed = await rollOut(env, 5, 3);
    expect(slowed[0].observation).not.toEqual(expected[0].observation);
    await env.reset();
    expect((await env.getParameters()).jointFrictionNm[0]).toBeLessThan(0.03);
    await env.restoreState(changed);
    expect(await rollOut(env, 5, 3)).toEqual(slowed);
  });

  test("a world that had no dry friction can be given some", async () => {
    const env = await single("Reach", { simulator, actionType: "fingertip_force" });
    await env.reset();
    const push = [0.2, 0, 0, 0, 0, 0, 0, 0, 0];
    for (let step = 0; step < 3; step++) await env.step(push);
    const moving = await env.getState();
    await env.setParameters({ jointFrictionNm: 0.15 });
    expect(await env.getState()).toEqual(moving);
    await env.step(push);
    expect(Math.abs(moving.jointVelocities[0])).toBeGreaterThan(0.2);
    expect(Math.abs((await env.getState()).jointVelocities[0])).toBeLessThan(0.05);
  });

  test("belts that are made rigid leave no stretch in the encoders", async () => {
    const randomization = { beltStiffnessNmPerRad: 10, jointFrictionNm: 0.05 };
    const env = await single("Reach", { simulator, actionType: "torque", randomization });
    await env.reset();
    await env.step(nine(0.2));
    await env.setParameters({ beltStiffnessNmPerRad: 0 });
    await env.step(nine(0));
    const [state, observed] = [await env.getState(), await env.getState({ observed: true })];
    expect([...observed.jointPositions]).toEqual(near(state.jointPositions, 5));
  });

  test("a long rollout leaves its thread to others now and then", async () => {
    const env = await single("Reach", { simulator });
    await env.reset();
    const actions = Array(10).fill([INITIAL]);
    const expected = await env.rollout(actions);
    let [nowMs, turns] = [0, 0];
    const clock = vi.spyOn(performance, "now").mockImplementation(() => (nowMs += 1000));
    let next = setImmediate(function count() {
      turns++;
      next = setImmediate(count);
    });
    const rolled = await env.rollout(actions).finally(() => {
      clock.mockRestore();
      clearImmediate(next);
    });
    expect(turns).toBeGreaterThanOrEqual(actions.length);
    expect(rolled).toEqual(expected);
  });

  test("each world has its own goals and ranges, at its reset and at the next automatic one", async () => {
    const worlds = await vector("CubePush", 2, {
      simulator,
      maxEpisodeSteps: 1,
      randomization: { friction: 1.5 },
    });
    const goalsOf = (shown) => shown.map(({ observation }) => observation.desired_goal.object_position[0]);
    const nextEpisode = async () => (await worlds.step(each(2, 0))) && worlds.step(each(2, 0));
    const goal = (x) => ({ goal: [x, 0, 0.0325] });
    expect(goalsOf(await worlds.reset([goal(0.01), goal(0.02)]))).toEqual(near([0.01, 0.02], 6));
    await worlds.setNextReset([goal(0.03), goal(0.04)]);
    await worlds.setRandomization({ objectMass: [2, 3] }, { worlds: [1], update: true });
    await worlds.restoreState(await worlds.saveState());
    expect([...(await worlds.getParameters()).objectMass]).toEqual([1, 1]);
    expect(goalsOf(await nextEpisode())).toEqual(near([0.03, 0.04], 6));
    const { objectMass, friction } = await worlds.getParameters();
    expect([objectMass[0], Math.floor(objectMass[1]), ...friction]).toEqual([1, 2, 1.5, 1.5]);
    expect(goalsOf(await nextEpisode())[0]).not.toBeCloseTo(0.03, 6);
  });

  test("one saved state goes into many worlds, or into some", async () => {
    const worlds = await vector("CubePush", 3, { simulator, randomization: true });
    const shown = await worlds.reset({ seed: 0 });
    const [first] = await worlds.saveState();
    expect(await worlds.restoreState(first, { worlds: [2] })).toEqual([shown[0], shown[1], shown[0]]);
    await worlds.restoreState(first);
    const stepped = await worlds.step(Array(3).fill(wiggle(0)));
    expect(stepped).toEqual(Array(3).fill(stepped[0]));
  });

  test("fingertips go where they are sent, and by as much as they are moved", async () => {
    const goal = [0.05, 0.08, 0.1, 0.03, -0.1, 0.06, -0.1, 0, 0.04];
    const env = await single("Reach", { simulator, actionType: "fingertip_position" });
    const start = (await env.reset()).observation;
    expect([...start.action]).toEqual(near(start.achieved_goal, 6));
    for (let step = 0; step < 48; step++) await env.step(goal);
    expect([...(await env.getState()).tipPositions]).toEqual(near(goal, 4));
    expect((await env.step(nine(1e300))).terminated).toBe(false);

    const relative = await single("Reach", {
      simulator,
      actionType: "relative_fingertip_position",
      stepSize: 500,
    });
    await relative.reset();
    const moves = [0.01, 0, 0, 0, -0.02, 0, 0, 0, 0.015];
    const { achieved_goal: tips } = (await relative.step(moves)).observation;
    expect([...tips]).toEqual(
      near(
        moves.map((move, i) => move + start.achieved_goal[i]),
        3,
      ),
    );
  });
});

test("bad input is refused by name, and changes no world", async () => {
  const worlds = await vector("CubePush", 2, { simulator: "fast" });
  await expect(worlds.getState()).rejects.toThrow("call reset first");
  await worlds.reset({ seed: 0, jointPositions: INITIAL });
  const before = await worlds.saveState();
  for (const [call, message] of [
    [() => worlds.setState({ jointPosition: nine(0) }), "did you mean joint_positions?"],
    [
      () => worlds.setState({ jointPositions: [1, 2] }),
      "joint_positions has 2 values; it must have shape (2, 9)",
    ],
    [() => worlds.setState({ jointPositions: [INITIAL, nine(9)] }), "in world 1, joint_positions[0] is 9"],
    [() => worlds.setState({ objectVelocities: Number.NaN }), "object_velocities holds NaN"],
    [() => worlds.setState({ objectVelocities: 50 }), "within ±5 m/s"],
    [() => worlds.setState({ objectOrientations: [0, 0, 0, 0] }), "must be a unit quaternion"],
    [() => worlds.setState({ tipPositions: nine(0) }), "follows from the joints"],
    [() => worlds.setState({ jointVelocities: 0 }, { worlds: [1, 1] }), "world 1 is named twice"],
    [
      () => worlds.setParameters({ friction: 2, objectMass: [1, 50] }),
      "object_mass of world 1 is 50; it must be from 0.1 to 10",
    ],
    [
      () => worlds.setParameters({ motorStrength: 10, beltStiffnessNmPerRad: 20 }),
      "in world 0, motor_strength of 10",
    ],
    [() => worlds.setParameters({ cameraDelaySteps: 0.5 }), "a whole number from 0 to 199"],
    [() => worlds.setRandomization({ frction: 1 }), "did you mean friction?"],
    [() => worlds.setNextReset({ goal: [9, 9, 9] }), "from the table's centre"],
    [() => worlds.applyForce([1000, 0, 0]), "forces holds 1000"],
    [() => worlds.rollout([[nine(0), nine(Infinity)]]), "actions must be finite"],
    [() => worlds.rollout([]), "one step or more"],
  ])
    await expect(call()).rejects.toThrow(message);
  expect(await worlds.saveState()).toEqual(before);

  const slow = await vector("Reach", 2);
  await slow.reset();
  await expect(slow.rollout(Array(20_000).fill([INITIAL, INITIAL]))).rejects.toThrow("at most 32768");
});

test("hardware tells what it observed, and refuses whatever would need magic", async () => {
  const { address } = await ownServer("--mode", "lockstep", "--driver", "can-emulated");
  const env = await single("CubePush", { address, withState: true });
  const { observation, info } = await env.reset();
  expect(await env.getState({ observed: true })).toEqual(info.state);
  expect(info.state.jointPositions).toEqual(observation.robot_observation.position.slice());
  for (const call of [
    () => env.getState(),
    () => env.setState({ jointVelocities: 0 }),
    () => env.getParameters(),
    () => env.setParameters({ friction: 1 }),
    () => env.applyForce([0, 0, 1]),
    () => env.rollout([[nine(0)]]),
  ])
    await expect(call()).rejects.toThrow("needs private worlds on MuJoCo or the fast simulator");
  await expect(env.setRandomization(true)).rejects.toThrow("hardware cannot be randomized");
  await expect(single("Reach", { address, robot: "edu" })).rejects.toThrow("this server's robot is pro");
  expect((await env.step(nine(0))).terminated).toBe(false);
});
