import { describe, expect, test } from "vitest";
import { makeEnv } from "../../dist/src/gym/index.js";
import { nine, rollOut, single, vector, wiggle } from "../support/envs.js";
import { INITIAL, ownServer, scratchFile, sharedServer, trifinger } from "../support/server.js";

const fast = { simulator: "fast", flattenObs: true };
const randomized = { ...fast, randomization: true };

test("with no object, a world's saved state holds nothing of another's tracker noise", async () => {
  const states = [];
  for (const count of [1, 3]) {
    const worlds = await vector("Reach", count, { ...fast, randomization: "real" });
    await worlds.reset({ seed: 0 });
    for (let step = 0; step < 12; step++) await worlds.step(Array(count).fill(INITIAL));
    states.push((await worlds.saveState())[0]);
  }
  expect(Buffer.compare(states[0], states[1])).toBe(0);
});

test("a world's results depend on its seed, not on its lane, the count or the threads", async () => {
  const options = { ...randomized, stepSize: 300 };
  const actionOf = (seed, step) => wiggle(7 * seed + 5 * step);
  const { address } = await ownServer("--mode", "lockstep", "--workers", "3");
  const runs = [];
  for (const [count, index, place] of [
    [1, 0, {}],
    [3, 2, {}],
    [14, 9, { address }],
  ]) {
    const worlds = await vector("CubePush", count, { ...options, ...place });
    const seen = [(await worlds.reset({ seed: 20 - index }))[index]];
    // Past the episode's end, and so through an automatic reset.
    for (let step = 0; step < 60; step++) {
      const actions = Array.from({ length: count }, (_, i) => actionOf(20 - index + i, step));
      seen.push((await worlds.step(actions))[index]);
    }
    runs.push(seen);
  }
  expect(runs[0].filter(({ truncated }) => truncated)).toHaveLength(1);
  expect(runs.slice(1)).toEqual([runs[0], runs[0]]);
});

test("a restored world goes on bit for bit, beside worlds that are at other steps", async () => {
  const env = await single("CubePush", randomized);
  await env.reset({ seed: 3 });
  const early = await env.saveState();
  const shown = (await rollOut(env, 23)).at(-1);
  const state = await env.saveState();
  await rollOut(env, 726);
  const late = await env.saveState();
  await env.restoreState(state);
  const expected = await rollOut(env, 30, 23);

  const worlds = await vector("CubePush", 3, randomized);
  expect((await worlds.restoreState([late, state, early]))[1]).toEqual(shown);
  expect((await worlds.saveState())[1]).toEqual(state);
  for (const [i, transition] of expected.entries()) {
    expect((await worlds.step(Array(3).fill(wiggle(23 + i))))[1]).toEqual(transition);
  }
  const mujoco = await single("CubePush", { ...randomized, simulator: "mujoco" });
  await expect(mujoco.restoreState(state)).rejects.toThrow("with these options");
});

describe("a batch world agrees with the fast simulator under the ordinary control loop", () => {
  // As a plug-in it is an ordinary simulator, which the server does not batch.
  const server = sharedServer("--mode", "lockstep", "--driver", "test/support/fast-plugin.js");
  const both = (torque) => ({ torque, position: INITIAL.map((q, j) => q + torque[j]) });

  test.each([
    ["CubePush", {}, (torque) => torque],
    ["CubeLift", { randomization: true, stepSize: 17 }, (torque) => torque],
    ["CubePush", { randomization: "real", actionType: "fingertip_force" }, (force) => force],
    ["CubeLift", { observeNextStep: true, randomization: { actionDelaySteps: [0, 0] } }, (torque) => torque],
    [
      "MoveCube",
      { difficulty: 4, stepSize: 30, actionType: "torque_and_position", randomization: true },
      both,
    ],
    ["CubeTrajectory", { stepSize: 7, observeNextStep: true }, (torque) => both(torque).position],
    ["Reach", { stepSize: 300 }, (torque) => both(torque).position],
  ])("%s with %j", async (task, options, actionOf) => {
    const { address } = server;
    const runs = [];
    for (const place of [{ address, simulator: "fast" }, { address }]) {
      const env = await single(task, { ...options, ...place, flattenObs: true });
      // The cube falls, so that each camera frame differs from the last.
      const objectPose =
        task === "Reach" ? undefined : { position: [0, 0, 0.19], orientation: [0.1, 0, 0, 0.995] };
      const run = [await env.reset({ seed: 4, objectPose })];
      while (run.at(-1).info.timeIndex < (objectPose ? 320 : 1000)) {
        run.push(await env.step(actionOf(wiggle(run.length).map((torque) => torque / 3))));
      }
      runs.push(run);
    }
    const loosely = ({ observation, reward, ...rest }) => ({
      ...rest,
      observation: [...observation].map((value) => expect.closeTo(value, 3)),
      reward: expect.closeTo(reward, 4),
    });
    expect(runs[0].map((one) => ({ ...one, observation: [...one.observation] }))).toEqual(
      runs[1].map(loosely),
    );
  });
});

describe("on a lockstep server", () => {
  const server = sharedServer("--mode", "lockstep", "--driver", "fast", "--env", "examples/task.js");

  test("a user's task, images and rendering work", async () => {
    const { address } = server;
    const press = await makeEnv("Example/Press-v0", { address });
    await press.reset();
    expect((await press.step(nine(0)).finally(() => press.close())).info.timeIndex).toBe(10);

    const views = [];
    for (const simulator of [undefined, "mujoco"]) {
      const env = await single("MoveCube", { address, simulator, imageObs: true });
      views.push([(await env.reset({ seed: 1 })).observation.camera_observation.images, await env.render()]);
    }
    for (const i of [0, 1]) expect(Buffer.compare(views[0][i], views[1][i])).toBe(0);
  });

  test("bad input is refused", async () => {
    const { address } = server;
    for (const count of [1, 2048])
      await expect(vector("RearrangeDice", count, { address })).rejects.toThrow("has no dice; use MuJoCo");
    await expect(single("Reach", { address, simulator: "quick" })).rejects.toThrow("one of mujoco, fast");
    await expect(vector("Reach", 65_537, { address })).rejects.toThrow("a server holds 65536");
    const worlds = await vector("CubePush", 6, { address });
    await worlds.reset();
    const actions = Array(6).fill(nine(0)).with(5, nine(0).with(4, Infinity));
    await expect(worlds.step(actions)).rejects.toThrow("action[4] of world 5 is Infinity");
  });
});

test("a world that passes a configured hard limit terminates as on MuJoCo, and the others go on", async () => {
  const { stdout } = await trifinger("check", scratchFile("plain.yml", "idle: hold"));
  const { kind, joint_count, max_torque_Nm, ...keys } = JSON.parse(stdout);
  keys.hard_position_limits_lower[3] = keys.soft_position_limits_lower[3] = -0.1;
  const config = scratchFile("tight.yml", JSON.stringify(keys).replaceAll('".inf"', ".inf"));
  const { address } = await ownServer("--mode", "lockstep", "--config", config);
  const endings = [];
  for (const simulator of ["fast", "mujoco"]) {
    const worlds = await vector("Reach", 3, { address, simulator, actionType: "torque", stepSize: 500 });
    const [, start] = await worlds.reset({ seed: 0 });
    const results = await worlds.step([nine(0), nine(0).with(3, -0.39), nine(0)]);
    expect(results[1].observation).toEqual(start.observation);
    endings.push(results.map(({ info }) => [info.timeIndex, info.error?.replace(/at \S+/, "")]));
  }
  expect(endings[0][1][1]).toMatch(/joint 3 .* outside its hard limits/);
  expect(endings[0]).toEqual(endings[1]);
});

test("a realtime server runs the fast simulator, and no other in its name", async () => {
  const { address } = await ownServer("--driver", "fast");
  const env = await single("CubePush", { address, simulator: "fast" });
  await env.reset();
  expect((await env.step(nine(0))).info.timeIndex).toBeGreaterThanOrEqual(40);
  await expect(single("Reach", { address, simulator: "mujoco" })).rejects.toThrow("run on --driver fast");
});
