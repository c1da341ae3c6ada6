import { expect, onTestFinished, test } from "vitest";
import { makeEnv } from "../../dist/src/gym/index.js";
import { EnvironmentServiceService as Service } from "../../src/gen/trifinger/v1/environment.js";
import { EpisodeStart, EpisodeStep } from "../../src/gen/trifinger/v1/recording.js";
import { EpisodeIndex } from "../../src/recording/episodes.js";
import { FIXTURE, opened, recordingServer, toArray } from "../support/recordings.js";
import { connect, trifinger } from "../support/server.js";

const PUSH = "TriFinger/CubePush-v0";
const space = (length) => ({
  boxes: [{ path: [], shape: [length], low: Array(length).fill(-1), high: Array(length).fill(1), dtype: 0 }],
});
const START = {
  ...EpisodeStart.decode(Buffer.alloc(0)),
  envId: "Me/Own-v0",
  optionsJson: "{}",
  observationSpace: space(1),
  actionSpace: space(9),
};
const stepAt = (index, rest) => ({
  ...EpisodeStep.decode(Buffer.alloc(0)),
  index,
  action: Buffer.alloc(index > 0 ? 72 : 0),
  observation: Buffer.alloc(4),
  ...rest,
});

test("the reader and log info give the episodes that an agent played", async () => {
  const server = await recordingServer();
  const env = await makeEnv(PUSH, { address: server.address, maxEpisodeSteps: 30 });
  onTestFinished(() => env.close());
  const seen = [await env.reset({ seed: 4 })];
  while (!seen.at(-1).truncated) {
    const action = Float64Array.from({ length: 9 }, (_, j) => 0.05 * Math.sin(j + seen.length));
    seen.push({ ...(await env.step(action)), action });
  }
  await env.reset();
  await server.stop();

  const recording = await opened(server.path);
  const totalReward = seen.reduce((sum, { reward }) => sum + reward, 0);
  expect(recording.episodes).toMatchObject([
    {
      run: 1,
      envId: PUSH,
      seed: "4",
      options: { max_episode_steps: 30 },
      steps: seen.length - 1,
      totalReward,
      truncated: true,
    },
    { run: 2, seed: "", steps: 0, truncated: false },
  ]);
  const steps = await toArray(recording.episodeSteps(1));
  const told = ({ observation, action, reward, truncated, info, timeIndex = info.timeIndex }) => [
    observation,
    action,
    reward,
    truncated,
    timeIndex,
  ];
  expect(steps.map(told)).toEqual(seen.map(told));
  expect(steps[0].goalMarks).toBeDefined();
  const last = steps.at(-1);
  expect(await toArray(recording.episodeSteps(1, last.timeIndex, last.timeIndex + 1))).toEqual(
    steps.slice(-2),
  );
  expect(last.totalReward).toBe(totalReward);

  const { stdout } = await trifinger("log", "info", server.path);
  expect(stdout).toMatch(/^episodes +1 whole, of which [01] succeeded, and 1 unfinished$/m);
  expect(stdout).toContain(`${PUSH}, seed 4: ${seen.length - 1} steps, return ${totalReward.toFixed(2)}`);
  expect((await opened(FIXTURE)).episodes).toEqual([]);
});

test("a client's unsound report is refused, and leaves the recording sound", async () => {
  const server = await recordingServer();
  const { connection } = await connect(server);
  const request = { id: PUSH, optionsJson: "", count: 1, autoreset: 0, packed: false, reportsEpisodes: true };
  const { handle, recorded } = await connection.call(Service.createEnvironment, request);
  expect(recorded).toBe(true);
  const report = (start, ...steps) =>
    connection.call(Service.changeWorlds, {
      ...Service.changeWorlds.requestDeserialize(Buffer.alloc(0)),
      handle,
      episodeStart: EpisodeStart.encode({ ...START, ...start }).finish(),
      episodeSteps: steps.map((step) => EpisodeStep.encode(step).finish()),
    });
  await expect(report({})).rejects.toThrow("needs reports_episodes, and a reset");
  const { outcomes } = await connection.call(Service.resetEnvironment, { handle, worlds: [] });
  const first = stepAt(0, { timeIndex: outcomes.timeIndex[0] });
  await expect(report({ optionsJson: "[]" }, first)).rejects.toThrow("no JSON object");
  await expect(report({ observationSpace: space(2) }, first)).rejects.toThrow("does not fit its spaces");
  await expect(report({ actionSpace: undefined }, first)).rejects.toThrow("space is empty");
  await expect(report({}, ...Array(257).fill(first))).rejects.toThrow("at most 256");
  await report({}, first, first, stepAt(1, { timeIndex: 999 }));
  await server.stop();
  const recording = await opened(server.path);
  expect([recording.problem, recording.episodes]).toMatchObject([
    undefined,
    [{ envId: "Me/Own-v0", steps: 0 }],
  ]);
});

test("an episode is good up to a gap", async () => {
  const index = new EpisodeIndex(START);
  const steps = [0, 1, 3].map((i) => stepAt(i, { timeIndex: 20 * i, reward: i, truncated: i === 3 }));
  for (const step of steps) index.add(step, 0);
  expect(index.episode).toMatchObject({ steps: 1, totalReward: 1, truncated: false });
  expect(await toArray(index.read(0, Infinity, async () => steps))).toMatchObject([
    { index: 0 },
    { index: 1 },
  ]);
});
