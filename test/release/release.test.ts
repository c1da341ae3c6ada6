/** The fixtures in this folder were made by release 0.1.0, and `later-states` since. Add to them at a release, and never change them. */
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { single } from "../support/envs.js";
import { commandNames, typescriptNames } from "./names.js";

const fixture = (name) => JSON.parse(readFileSync(`test/release/${name}.json`, "utf8"));
const missing = (released, present) => released.filter((name) => !present.includes(name));

test("the TypeScript client keeps its released names", async () => {
  expect(missing(fixture("typescript-names"), await typescriptNames("dist"))).toEqual([]);
});

test("the command line keeps its released commands and flags", () => {
  expect(missing(fixture("command-names"), commandNames("dist"))).toEqual([]);
});

test.each([...fixture("saved-states"), ...fixture("later-states")])(
  "a released state of $task with $options goes on as it did",
  async (saved) => {
    const env = await single(saved.task, saved.options);
    const joints = ({ observation }) => [...(observation.robot_observation?.position ?? observation)];
    const expectSame = (transition, expected) => {
      expect(transition.info.timeIndex).toBe(expected.timeIndex);
      expect(joints(transition)).toEqual(expected.values.map((value) => expect.closeTo(value, 5)));
    };

    expectSame(await env.restoreState(Buffer.from(saved.state, "base64")), saved.shown);
    let last;
    for (let step = 0; step < saved.steps; step++) last = await env.step(saved.action);
    expectSame(last, saved.later);
    expectSame(await env.reset(), saved.nextEpisode);
  },
);
