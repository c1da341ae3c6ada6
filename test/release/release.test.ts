/**
 * The fixtures in this folder were made by commit 56d2cf3, `later-states` before the next release, and each folder by
 * the commit that it is named for. Add a folder at a release, and never change one.
 */
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parameterOf } from "../../src/robot/parameters.js";
import { drawnParameters } from "../../src/worlds/saved-state-2.js";
import { single } from "../support/envs.js";
import { commandNames, typescriptNames } from "./names.js";

const fixtures = (...names) =>
  names.flatMap((name) => JSON.parse(readFileSync(`test/release/${name}.json`, "utf8")));
const opened = async (env) => JSON.parse(Buffer.from(await env.saveState()).subarray(32));
async function trueSnapshot(env) {
  const { pictures, driver } = await opened(env);
  if (pictures) return [...new Float32Array(Uint8Array.from(pictures[0]).buffer)];
  const cells = [...new Float32Array(Int32Array.from(driver[0]).buffer)];
  return [...cells.slice(0, 9).map((angle, j) => angle + cells[18 + j]), ...cells.slice(48, 55)];
}
/** The sensors' noise is another stream now. So for states whose observations are noisy, these are what truly followed. */
const [TRUE_SNAPSHOTS] = fixtures("edefbd1/true-snapshots");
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
    const expectSame = async (transition, when) => {
      const [expected, truth] = [saved[when], TRUE_SNAPSHOTS[saved.state.slice(0, 8)]?.[when]];
      expect(transition.info.timeIndex).toBe(expected.timeIndex);
      expect(truth ? await trueSnapshot(env) : joints(transition)).toEqual(near(truth ?? expected.values));
      if (expected.trueState) expect([...transition.info.trueState]).toEqual(near(expected.trueState));
    };

    await expectSame(await env.restoreState(Buffer.from(saved.state, "base64")), "shown");
    let last;
    for (let step = 0; step < saved.steps; step++) last = await env.step(saved.action);
    await expectSame(last, "later");
    await expectSame(await env.reset(), "nextEpisode");
  },
);

test.each(fixtures("edefbd1/draws"))(
  "a seed gives $task with $options the goals, starts and physics that it gave in the release",
  async ({ task, options, seed, episodes }) => {
    const env = await single(task, { ...options, simulator: "fast" });
    for (const [i, drawn] of episodes.entries()) {
      await env.reset(i === 0 ? { seed } : {});
      const { goal, start, parameters } = (await opened(env)).episode;
      expect([goal, start.objectPoses?.[0]]).toEqual([drawn.goal, drawn.start.objectPose]);
      const { noise_seed, object_height_bias_m, ...released } = drawnParameters(drawn);
      for (const [name, values = []] of Object.entries(released)) {
        const height = (j) =>
          name === "object_position_bias_m" && j === 2 ? parameterOf(parameters, "object_height_bias_m") : 0;
        // A seed is kept as a share of 2³¹.
        const digits = name === "camera_seed" ? 9 : 14;
        const now = values.map((_, j) => parameterOf(parameters, name, j) + height(j));
        expect([name, now]).toEqual([name, values.map((value) => expect.closeTo(value, digits))]);
      }
    }
  },
);
