import { afterAll, beforeAll, expect, test } from "vitest";
import { makeEnv } from "../../dist/src/gym/index.js";
import { diceMasks, sampleCells, scatterDice } from "../../envs/common/dice.js";
import { parseRearrangeDiceGoal } from "../../envs/goals/rearrange-dice.js";
import { renderFrame } from "../../src/camera/renderer.js";
import { DEFAULT_RIG } from "../../src/camera/rig.js";
import { Random } from "../../src/compute/random.js";
import { createMujocoSimulator } from "../../src/sim/mujoco/mujoco.js";
import { single } from "../support/envs.js";
import { CUBE_SCENE, proScene } from "../support/scenes.js";
import { INITIAL } from "../support/server.js";

const GOAL = sampleCells(Random.fromSeed(1));
const count = (mask) => mask.filter(Boolean).length;
/** Sweeps the fingertips over the table. */
const sweep = (step) =>
  INITIAL.map((_, j) => [0, 0.55, -1.2][j % 3] + [0.45, 0.35, 0.25][j % 3] * Math.sin(0.6 * step + j));

let env;
beforeAll(async () => {
  env = await makeEnv("TriFinger/RearrangeDice-v0", { stepSize: 100 });
});
afterAll(() => env.close());

test("dice that rest on their cells cost nearly nothing, and scattered ones a lot", async () => {
  await env.reset({ goal: GOAL, dicePositions: GOAL });
  await env.step(INITIAL);
  const placed = await env.step(INITIAL);
  expect(count(placed.observation.achieved_goal)).toBeGreaterThan(10_000);
  expect(placed.reward).toBeGreaterThan(-20);
  expect(placed.info.isSuccess).toBe(true);

  await env.reset({ seed: 0, goal: GOAL });
  const { observation, reward, info } = await env.step(INITIAL);
  expect(reward).toBeLessThan(-5000);
  expect(info.isSuccess).toBe(false);
  const achieved = [observation.achieved_goal, placed.observation.achieved_goal];
  const desired = observation.desired_goal;
  expect(await env.computeReward(achieved, [desired, desired])).toEqual([reward, placed.reward]);
});

test("a restored world goes on bit for bit, with some dice asleep and some moving", async () => {
  const play = async (from, to) => {
    for (let step = from; step < to; step++) await env.step(sweep(step));
    return Buffer.from(await env.saveState());
  };
  await env.reset({ seed: 2 });
  await play(0, 5);
  const { observation } = await env.step(sweep(5));
  const [saved, picture] = [await env.saveState(), await env.render()];
  const expected = await play(6, 12);
  await env.reset({ seed: 3 });
  const restored = (await env.restoreState(saved)).observation;
  for (const key of ["achieved_goal", "desired_goal"]) {
    expect(Buffer.from(restored[key]).equals(observation[key])).toBe(true);
  }
  expect(Buffer.from(picture).equals(await env.render())).toBe(true);
  expect(JSON.parse((await play(6, 12)).subarray(32))).toEqual(JSON.parse(expected.subarray(32)));
});

test("bad places for the dice, and flat masks, are refused", async () => {
  const resetWith = (position) => env.reset({ dicePositions: GOAL.with(3, position) });
  await expect(resetWith(GOAL[1])).rejects.toThrow("dice_positions[3] overlaps dice_positions[1]");
  await expect(resetWith([0.19, 0, 0.011])).rejects.toThrow("outside the barrier");
  await expect(resetWith([0, 0, 0])).rejects.toThrow("dice_positions[3][2] is 0");
  await expect(single("RearrangeDice", { flattenObs: true })).rejects.toThrow("cannot hold images or masks");
});

test("sampled goals are valid, and nothing but dice has their colour", () => {
  for (let seed = 0; seed < 5; seed++) {
    const random = Random.fromSeed(seed);
    const goal = sampleCells(random);
    expect(parseRearrangeDiceGoal({ value: { goal } }).goal).toEqual(goal);
    expect(count(diceMasks(renderFrame(DEFAULT_RIG, CUBE_SCENE, sweep(seed))))).toBe(0);
  }
});

test("dice at rest fall asleep, and the densest pile fits in the model's memory", async () => {
  const world = await createMujocoSimulator({
    jointCount: 9,
    scene: proScene("dice"),
    periodS: 0.001,
    weightless: true,
  });
  const settle = (poses) => {
    world.reset(INITIAL, undefined, poses);
    for (let step = 0; step < 100; step++) world.step(new Float64Array(9));
  };
  settle(scatterDice(Random.fromSeed(0)));
  expect(world.data.ntree_awake).toBe(3);
  const block = Array.from({ length: 25 }, (_, i) => ({
    position: [0.0215 * (i % 3), -0.1 + 0.0215 * (Math.floor(i / 3) % 3), 0.011 + 0.0215 * Math.floor(i / 9)],
    orientation: [0, 0, 0, 1],
  }));
  settle(block);
  expect(Number(world.data.maxuse_arena) / Number(world.data.narena)).toBeLessThan(0.9);
  world.close();
});
