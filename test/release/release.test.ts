/**
 * The fixtures in this folder were made by commit 56d2cf3, `later-states` before the next release, and each folder by
 * the commit that it is named for. Add a folder at a release, and never change one.
 */
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { single } from "../support/envs.js";
import { commandNames, typescriptNames } from "./names.js";

const fixtures = (...names) =>
  names.flatMap((name) => JSON.parse(readFileSync(`test/release/${name}.json`, "utf8")));
const missing = (released, present) => released.filter((name) => !present.includes(name));

test("the TypeScript client keeps its released names", async () => {
  const released = fixtures("typescript-names", "edefbd1/typescript-names");
  expect(missing(released, await typescriptNames("dist"))).toEqual([]);
});

test("the command line keeps its released commands and flags", () => {
  expect(missing(fixtures("command-names", "edefbd1/command-names"), commandNames("dist"))).toEqual([]);
});

test.each(fixtures("saved-states", "later-states", "edefbd1/saved-states"))(
  "a released state of $task with $options goes on as it did",
  async (saved) => {
    const env = await single(saved.task, saved.options);
    const joints = ({ observation }) => [...(observation.robot_observation?.position ?? observation)];
    const near = (values) => values.map((value) => expect.closeTo(value, 5));
    const expectSame = (transition, expected) => {
      expect(transition.info.timeIndex).toBe(expected.timeIndex);
      expect(joints(transition)).toEqual(near(expected.values));
      if (expected.trueState) expect([...transition.info.trueState]).toEqual(near(expected.trueState));
    };

    expectSame(await env.restoreState(Buffer.from(saved.state, "base64")), saved.shown);
    let last;
    for (let step = 0; step < saved.steps; step++) last = await env.step(saved.action);
    expectSame(last, saved.later);
    expectSame(await env.reset(), saved.nextEpisode);
  },
);

test.each(fixtures("edefbd1/draws"))(
  "a seed gives $task with $options the goals, starts and physics that it gave in the release",
  async ({ task, options, seed, episodes }) => {
    const env = await single(task, { ...options, simulator: "fast" });
    for (const [i, drawn] of episodes.entries()) {
      await env.reset(i === 0 ? { seed } : {});
      const state = JSON.parse(Buffer.from(await env.saveState()).subarray(32));
      expect(state.environment.episode).toMatchObject(drawn);
    }
  },
);
