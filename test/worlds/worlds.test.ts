import { describe, expect, test } from "vitest";
import { listEnvs, makeEnv } from "../../dist/src/gym/index.js";
import { nine, rollOut, single, vector, wiggle } from "../support/envs.js";
import {
  connect,
  INITIAL,
  ownServer,
  runNode,
  scratchFile,
  sharedServer,
  trifinger,
} from "../support/server.js";

const randomized = { flattenObs: true, randomization: true };
const EXAMPLE = new URL("../../examples/plugin.js", import.meta.url);

test("a world's results depend on its seed, not on the count, the threads or the transport", async () => {
  const alone = await single("CubeLift", randomized);
  const expected = [await alone.reset({ seed: 12 }), ...(await rollOut(alone, 12))];
  const { address } = await ownServer("--mode", "lockstep", "--workers", "3");
  for (const [count, place] of [
    [3, {}],
    [7, { address }],
  ]) {
    const worlds = await vector("CubeLift", count, { ...randomized, ...place });
    const seen = [(await worlds.reset({ seed: 10 }))[2]];
    for (let step = 0; step < 12; step++) seen.push((await worlds.step(Array(count).fill(wiggle(step))))[2]);
    expect(seen).toEqual(expected);
  }
});

test("a restored world goes on bit for bit, in itself or in another", async () => {
  const [env, other] = [await single("CubePush", randomized), await single("CubePush", randomized)];
  await env.reset({ seed: 3 });
  const shown = (await rollOut(env, 23)).at(-1);
  const state = await env.saveState();
  const expected = [...(await rollOut(env, 30, 23)), await env.reset()];
  for (const target of [env, other]) {
    expect(await target.restoreState(state)).toEqual(shown);
    expect(await target.saveState()).toEqual(state);
    expect([...(await rollOut(target, 30, 23)), await target.reset()]).toEqual(expected);
  }
  await other.restoreState(state);
  expect(await other.reset({ seed: 8 })).toEqual(await env.reset({ seed: 8 }));
  await expect(env.restoreState(state.subarray(1))).rejects.toThrow("is damaged");
  await expect((await single("CubePush")).restoreState(state)).rejects.toThrow("with these options");
});

test.each([
  { linkMass: [1.5, 1.5] },
  { objectMass: [3, 3] },
  { friction: [0.2, 0.2] },
  { motorStrength: [0.5, 0.5] },
  { actionDelaySteps: [0, 0] },
  { cameraDelaySteps: [10, 10] },
  { positionNoiseRad: 0.01 },
  { velocityNoiseRadS: 0.1 },
  { torqueNoiseNm: 0.01 },
  { tipForceNoise: 0.01 },
  { objectPositionNoiseM: 0.01 },
  { objectOrientationNoiseRad: 0.1 },
])("randomizing %j changes the episode, but not its goal", async (randomization) => {
  const lastOf = async (options) => {
    const env = await single("CubePush", options);
    await env.reset({ seed: 1, objectPose: { position: [0.04, 0.03, 0.0325] } });
    return (await rollOut(env, 21)).at(-1).observation;
  };
  const [plain, varied] = [await lastOf({}), await lastOf({ randomization })];
  expect(varied).not.toEqual(plain);
  expect(varied.desired_goal).toEqual(plain.desired_goal);
});

test("a world whose episode is over is reset by the next step, whatever its action", async () => {
  const worlds = await vector("Reach", 2, { stepSize: 500 });
  const [first] = await worlds.reset({ seed: 0 });
  await worlds.step([INITIAL, INITIAL]);
  expect((await worlds.step([INITIAL, INITIAL]))[0].truncated).toBe(true);
  const [fresh] = await worlds.step([nine(Number.NaN), INITIAL]);
  expect(fresh).toMatchObject({ reward: 0, truncated: false, info: { timeIndex: 0 } });
  expect(fresh.observation.desired_goal).not.toEqual(first.observation.desired_goal);
});

test.each([
  ["mujoco", 3],
  ["fast", 70],
])("on %s, maxEpisodeSteps of %d replaces the task's own 50", async (simulator, maxEpisodeSteps) => {
  const env = await single("Reach", { simulator, maxEpisodeSteps, observeNextStep: true });
  await env.reset();
  const steps = await rollOut(env, maxEpisodeSteps);
  expect(env.maxEpisodeSteps).toBe(maxEpisodeSteps);
  expect(steps.findIndex(({ truncated }) => truncated)).toBe(maxEpisodeSteps - 1);
  expect(steps.map(({ info }) => env.computeTruncated(info))).toEqual(
    steps.map(({ truncated }) => truncated),
  );
  expect(steps.some(({ info }) => env.computeTerminated(info))).toBe(false);
});

test("a summed reward and a recomputed one have one scale", async () => {
  const env = await single("MoveCube", { stepSize: 20 });
  await env.reset({ seed: 0 });
  const { observation, reward } = await env.step(INITIAL);
  expect(await env.computeReward([observation.achieved_goal], [observation.desired_goal])).toEqual([
    expect.closeTo(reward, 9),
  ]);
});

test("a task keeps its own option of a name that environments now have, and may have no limit to speak of", async () => {
  const task = new URL("../../examples/task.js", import.meta.url);
  const path = scratchFile(
    "own.mjs",
    `import task from "${task}";
     export default { ...task, episodeSteps: 2 ** 31 - 1, options: { physics: "soft" },
       rules: ({ physics }) => task.rules({ tolerance: { soft: 1, hard: 1e-9 }[physics] }) };`,
  );
  const successes = [];
  for (const physics of [undefined, "hard"]) {
    const env = await makeEnv("Example/Press-v0", { taskModules: [path], physics });
    successes.push((await env.reset().finally(() => env.close())).info.isSuccess);
  }
  expect(successes).toEqual([true, false]);
});

test("seeds may have any size, and neighbours differ", async () => {
  const worlds = await vector("Reach", 2, { simulator: "fast" });
  const goals = async (seed) =>
    (await worlds.reset({ seed })).map(({ observation }) => observation.desired_goal);
  expect(await goals(7n)).toEqual(await goals(7));
  expect((await goals(Number.MAX_SAFE_INTEGER))[1]).toEqual((await goals(2n ** 53n))[0]);
  const [first, second] = await goals(2n ** 127n);
  expect(first).not.toEqual(second);
  await expect(goals(-1n)).rejects.toThrow("must not be negative");
});

test("the goal is drawn in render, and in no observation", async () => {
  const env = await single("CubeLift", { simulator: "fast", imageObs: true });
  const seen = [];
  for (const x of [-0.1, 0.1]) {
    const { observation } = await env.reset({
      seed: 0,
      goal: { position: [x, 0, 0.08], orientation: [0, 0, 0, 1] },
    });
    seen.push([observation.camera_observation.images, await env.render()]);
  }
  expect([0, 1].map((i) => Buffer.compare(seen[0][i], seen[1][i]) === 0)).toEqual([true, false]);
});

test.each(["mujoco", "fast"])(
  "on %s, image_variation follows the seed, and survives saving",
  async (simulator) => {
    const options = { simulator, imageObs: true };
    const plain = await single("CubePush", options);
    const varied = await single("CubePush", { ...options, randomization: { image_variation: true } });
    const imagesOf = ({ observation }) =>
      Buffer.from(observation.camera_observation.images).toString("base64");
    const start = { objectPose: { position: [0, 0, 0.0325] } };
    const seen = [];
    for (const env of [plain, varied]) {
      for (const seed of [0, 1, 0]) seen.push(imagesOf(await env.reset({ ...start, seed })));
    }
    const state = await varied.saveState();
    await varied.reset({ seed: 1 });
    seen.push(imagesOf(await varied.restoreState(state)));
    expect(seen.map((images) => seen.indexOf(images))).toEqual([0, 0, 0, 3, 4, 3, 3]);
  },
);

describe("on a lockstep server", () => {
  const server = sharedServer("--mode", "lockstep", "--env", "examples/task.js");

  test("bad input is refused, and leaves every world as it was", async () => {
    const { address } = server;
    const refusals = [
      [() => single("CubePsh", { address }), "did you mean TriFinger/CubePush-v0?"],
      [() => single("CubePush", { address, stepSze: 1 }), "did you mean step_size?"],
      [() => single("MoveCube", { address, difficulty: 5 }), "difficulty is 5"],
      [() => single("Reach", { address, randomization: { friction: [2, 1] } }), "low not above high"],
      [() => vector("Reach", 2049, { address }), "a server holds 2048"],
      [() => vector("Reach", 0, { address }), "1 world or more"],
    ];
    const [worlds, twin] = [
      await vector("CubePush", 2, { address }),
      await vector("CubePush", 2, { address }),
    ];
    await expect(worlds.step([nine(0), nine(0)])).rejects.toThrow("call reset first");
    for (const env of [worlds, twin]) await env.reset({ seed: 5 });
    refusals.push(
      [() => worlds.step([nine(0), nine(0).with(4, Number.NaN)]), "action[4] of world 1 is NaN"],
      [() => worlds.step([nine(0), [0]]), "action[1] must be a flat array of 9 numbers"],
      [() => worlds.reset({ goal: [0.5, 0, 0.0325] }), "within 0.1387 m"],
      [() => worlds.reset({ jointPositions: nine(2) }), "within the soft limits"],
      [() => worlds.reset({ objectPose: { position: [0.18, 0, 0.0325] } }), "outside the barrier"],
      [() => worlds.reset({ gaol: 1 }), "gaol is not a known key"],
    );
    for (const [attempt, message] of refusals) await expect(attempt()).rejects.toThrow(message);
    expect(await worlds.step([wiggle(0), wiggle(1)])).toEqual(await twin.step([wiggle(0), wiggle(1)]));
  });

  test("a user's task needs no client code", async () => {
    const { address } = server;
    expect((await listEnvs({ address })).map(({ id }) => id)).toContain("Example/Press-v0");
    await expect(makeEnv("Example/Press-v0", { address, tolerance: 0 })).rejects.toThrow("tolerance is 0");
    const env = await makeEnv("Example/Press-v0", { address, tolerance: 1 });
    await env.reset();
    const { observation, info } = await env.step(nine(0)).finally(() => env.close());
    expect([observation.achieved_goal.length, info.isSuccess]).toEqual([3, true]);
  });

  test("worlds are freed when their client goes away", async () => {
    const { address } = await ownServer("--mode", "lockstep", "--driver", "examples/plugin.js");
    const script = `import { makeVecEnv } from "trifinger-rpc/envs";
      await makeVecEnv("TriFinger/Reach-v0", 2000, { address: "${address}" });
      process.kill(process.pid, "SIGKILL");`;
    expect((await runNode(["--input-type=module", "-e", script])).stderr).toBe("");
    await expect
      .poll(async () => (await vector("Reach", 100, { address })).count, { timeout: 20_000 })
      .toBe(100);
  });
});

describe("when physics goes wrong", () => {
  async function fragileServer() {
    const plugin = scratchFile(
      "fragile.mjs",
      `import create from "${EXAMPLE}";
       export default (context) => {
         const good = create(context);
         return { ...good, step(torque) {
           if (torque[0] > 0.35) throw new Error("the physics diverged");
           if (torque[0] < -0.35) process.exit(3);
           good.step(torque);
         } };
       };`,
    );
    const { address } = await ownServer("--mode", "lockstep", "--driver", plugin, "--workers", "2");
    return { address, actionType: "torque" };
  }

  test("that world terminates with the reason, and the others go on", async () => {
    const worlds = await vector("Reach", 3, await fragileServer());
    await worlds.reset();
    const results = await worlds.step([nine(0), nine(0.39), nine(0)]);
    expect(results.map(({ terminated, info }) => [terminated, info.error])).toEqual([
      [false, undefined],
      [true, "the physics diverged"],
      [false, undefined],
    ]);
    expect((await worlds.step(Array(3).fill(nine(0)))).map(({ info }) => info.timeIndex)).toEqual([
      40, 0, 40,
    ]);
  });

  test("a crashed thread fails only its own calls, and is replaced", async () => {
    const options = await fragileServer();
    const [local, doomed, neighbour] = [
      await single("Reach", options),
      await single("Reach", options),
      await single("Reach", options),
    ];
    for (const env of [local, doomed, neighbour]) await env.reset();
    await expect(doomed.step(nine(-0.39))).rejects.toThrow("crashed: it exited with code 3");
    for (const env of [local, neighbour]) expect((await env.step(nine(0))).info.timeIndex).toBe(20);
    expect(await (await vector("Reach", 2, options)).reset()).toHaveLength(2);
  });
});

describe("on a realtime server", () => {
  const server = sharedServer();

  test("the environment takes the robot, and a late action keeps the grid", async () => {
    const env = await single("CubePush", { address: server.address });
    const start = await env.reset({ objectPose: { position: [0.1, 0, 0.0325] } });
    expect(start.observation.camera_observation.object_position[0]).toBeCloseTo(0.1, 5);
    const robot = await connect(server);
    await expect(robot.appendDesiredAction({})).rejects.toThrow("controlled by TriFinger/CubePush-v0");

    await robot.waitUntilTimeindex(75);
    const { info } = await env.step(nine(0.1));
    expect(info.timeIndex % 20).toBe(0);
    expect(info.actionRepetitions).toBeGreaterThanOrEqual(45);
    expect((await robot.getDesiredAction(info.timeIndex + 10)).torque).toEqual(nine(0.1));

    await robot.emergencyStop("test");
    expect(await env.step(nine(0))).toMatchObject({
      terminated: true,
      info: { error: expect.stringMatching("emergency stop") },
    });
    await expect(env.saveState()).rejects.toThrow("use a lockstep server");
    await expect(env.reset()).rejects.toThrow("the robot is stopped: emergency stop");
    await robot.reset();
  });

  test("the robot is let go at the episode's end", async () => {
    const env = await single("Reach", { address: server.address, stepSize: 500 });
    await env.reset();
    while (!(await env.step(INITIAL)).truncated);
    expect(await (await connect(server)).getState()).toMatchObject({ controller: "", phase: "idle" });
  });

  test("what only a private world can do is refused", async () => {
    await expect(vector("Reach", 2, { address: server.address })).rejects.toThrow("has one robot");
    await expect(single("Reach", { address: server.address, observeNextStep: true })).rejects.toThrow(
      "lockstep",
    );
  });
});

test("an environment's reset does not clear an emergency stop on hardware", async () => {
  const plugin = scratchFile(
    "hardware.mjs",
    `export default ({ config }) => ({
       traits: { name: "rig", hardware: true, lockstep: false, tracksObject: false },
       reset() {}, apply() {}, close() {},
       observe(out) { out.robot.position.set(config.initialPositionRad); },
     });`,
  );
  const server = await ownServer("--driver", plugin);
  await expect(single("CubePush", { address: server.address })).rejects.toThrow("tracks no object");
  const env = await single("Reach", { address: server.address });
  await expect(env.reset({ jointPositions: INITIAL })).rejects.toThrow("hardware cannot start from");
  await env.reset();
  const robot = await connect(server);
  await robot.emergencyStop();
  await expect(env.reset()).rejects.toThrow("the robot is stopped: emergency stop");
  await robot.reset();
  expect((await env.reset()).info.timeIndex).toBe(0);
});

test("a module that is no task stops the server's start", async () => {
  const { stderr } = await trifinger(
    "serve",
    "--port",
    "0",
    "--env",
    scratchFile("bad.mjs", "export default { id: 'A/B-v0' }"),
  );
  expect(stderr).toMatch(/^error: the default export of .* is not a usable task: description is missing/);
});
