import { inspect } from "node:util";
import { expect, test } from "vitest";
import { makeEnv, makeVecEnv } from "../../src/gym/index.js";

test("an environment prints as one line", async () => {
  const id = "TriFinger/Reach-v0";
  const envs = [await makeEnv(id, { simulator: "fast" }), await makeVecEnv(id, 2, { simulator: "fast" })];
  await Promise.all(envs.map((env) => env.close()));
  expect(envs.map((env) => inspect(env))).toEqual([
    `Env { id: '${id}', maxEpisodeSteps: 50 }`,
    `VectorEnv { id: '${id}', count: 2, maxEpisodeSteps: 50 }`,
  ]);
});
