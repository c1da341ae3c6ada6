import { inspect } from "node:util";
import { expect, test } from "vitest";
import { single, vector } from "../support/envs.js";

test("an environment prints as one line", async () => {
  const envs = [
    await single("Reach", { simulator: "fast" }),
    await vector("Reach", 2, { simulator: "fast" }),
  ];
  expect(envs.map((env) => inspect(env))).toEqual([
    "Env { id: 'TriFinger/Reach-v0', maxEpisodeSteps: 50 }",
    "VectorEnv { id: 'TriFinger/Reach-v0', count: 2, maxEpisodeSteps: 50 }",
  ]);
});
