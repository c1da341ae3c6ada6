import { expect, test } from "vitest";
import { single, vector } from "../support/envs.js";
import { INITIAL } from "../support/server.js";

test.each([
  [1, 0.01, 0.01],
  [2, 0.06, 0.06],
  [3, 0.01, 0.1],
  [4, 0.0424, 0.1],
])("MoveCuboid's goals of difficulty %d are %d to %d m high", async (difficulty, lowM, highM) => {
  const worlds = await vector("MoveCuboid", 8, { difficulty, simulator: "fast" });
  const goals = [];
  for (let seed = 0; seed < 200; seed += 8)
    goals.push(...(await worlds.reset({ seed })).map(({ observation }) => observation.desired_goal.position));
  const [heightsM, radiiM] = [goals.map(([, , z]) => z), goals.map(([x, y]) => Math.hypot(x, y))];
  expect(Math.min(...heightsM)).toSatisfy((z) => z > lowM - 1e-6 && z < lowM + 0.005);
  expect(Math.max(...heightsM)).toSatisfy((z) => z < highM + 1e-6 && z > highM - 0.005);
  if (difficulty !== 2) expect(Math.max(...radiiM)).toSatisfy((r) => r > 0.145 && r < 0.1526);
});

test("MoveCuboid ignores a turn about the long axis, and checks goals by its own size", async () => {
  const env = await single("MoveCuboid", { difficulty: 4 });
  const turned = (...orientation) => ({ position: [0, 0, 0.05], orientation });
  const achieved = [turned(0, 0.6, 0, 0.8), turned(0, 0, Math.SQRT1_2, Math.SQRT1_2), turned(1, 0, 0, 0)];
  const rewards = await env.computeReward(achieved, Array(3).fill(turned(0, 0, 0, 1)));
  expect(rewards).toEqual([0, -0.25, -0.5].map((reward) => expect.closeTo(reward, 6)));
  const flat = { position: [0.15, 0, 0.01], orientation: [0, 0, 0, 1] };
  await env.reset({ goal: flat });
  const standing = { ...flat, orientation: [Math.SQRT1_2, 0, 0, Math.SQRT1_2] };
  await expect(env.reset({ goal: standing })).rejects.toThrow("must be at least 0.04");
});

test("StackCubes starts with its cubes apart on the table", async () => {
  const env = await single("StackCubes");
  for (let seed = 0; seed < 10; seed++) {
    const { observation, info } = await env.reset({ seed });
    const [x, y, z, otherX, otherY, otherZ] = observation.achieved_goal.positions;
    expect(Math.hypot(x - otherX, y - otherY)).toBeGreaterThan(0.1);
    expect([z, otherZ]).toEqual([expect.closeTo(0.0325, 4), expect.closeTo(0.0325, 4)]);
    expect(info.isSuccess).toBe(false);
  }
  await expect(env.reset({ goal: [0.2, 0] })).rejects.toThrow("must be within 0.1387 m");
});

test("a tower succeeds in its place and order, once the fingers have let go", async () => {
  const env = await single("StackCubes", { actionType: "fingertip_position" });
  const objectPoses = [0.0325, 0.0975].map((z) => ({ position: [0, 0, z] }));
  const succeeds = async (options) => (await env.reset(options)).info.isSuccess;
  expect(await succeeds({ goal: [0.03, 0], objectPoses })).toBe(false);
  expect(await succeeds({ goal: [0, 0], objectPoses: objectPoses.toReversed() })).toBe(false);
  const { observation, info } = await env.reset({ goal: [0, 0], objectPoses, jointPositions: INITIAL });
  expect(info.isSuccess).toBe(true);
  const tips = [...observation.robot_observation.fingertip_position];
  const pinch = tips.map((m, i) => (i % 3 === 2 ? 0.0975 : 0.35 * m));
  let last;
  for (let step = 0; step < 40; step++) last = await env.step(pinch);
  expect([...last.observation.achieved_goal.upper_touched]).toEqual([1]);
  expect(last.reward).toBeGreaterThan(-0.01);
  expect(last.info.isSuccess).toBe(false);
});
