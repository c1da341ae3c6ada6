import { expect, test } from "vitest";
import { cubePush, variant } from "../../envs/tasks-entry.js";

test("a variant keeps what it does not change, and refuses a misspelt field", () => {
  const short = variant(cubePush, { id: "Me/Short-v0", episodeSteps: 100, options: { mine: 1 } });
  expect(short).toMatchObject({ id: "Me/Short-v0", episodeSteps: 100, stepSize: cubePush.stepSize });
  expect(short.options).toEqual({ reward_type: "dense", mine: 1 });
  expect(() => variant(cubePush, { id: "Me/Bad-v0", rewards: () => 0 })).toThrow("did you mean reward?");
});
