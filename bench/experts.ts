import { join } from "node:path";
import { atLeast, type Figure, fromRoot, python, run } from "./support.js";
import { upstreamPython } from "./upstream-venv.js";

/** No value of either simulator was chosen with these seeds. */
const FIRST_SEED = 1_000_000;
const EPISODES = { fast: 1000, mujoco: 200 };
const TASKS = [
  // Upstream is many times slower, so it gets fewer episodes.
  { name: "push", id: "TriFinger/CubePush-v0", target: 0.93, upstreamEpisodes: 20 },
  { name: "lift", id: "TriFinger/CubeLift-v0", target: 0.8, upstreamEpisodes: 10 },
];

export interface Score {
  readonly successes: number;
  readonly return_mean: number;
}

export function policyFile(name: string): string {
  const folder = process.env.TRIFINGER_REFERENCE_DIR;
  if (!folder)
    throw new Error("the published experts are not part of this repository; set TRIFINGER_REFERENCE_DIR");
  return join(folder, "policies", `${name}.json`);
}

export async function evaluate(
  id: string,
  policy: string,
  episodes: number,
  ...flags: string[]
): Promise<Score> {
  const command = [
    "-m",
    "trifinger_rpc.evaluate",
    id,
    policy,
    "--seed",
    String(FIRST_SEED),
    "--episodes",
    String(episodes),
    "--json",
    ...flags,
  ];
  return JSON.parse((await run(fromRoot("python/.venv/bin/python"), [...command, "--no-progress"])).stdout);
}

export const describe = (successes: number, episodes: number, meanReturn: number): string =>
  `${successes}/${episodes}, return ${meanReturn.toFixed(0)}`;

/** The published policies, unchanged, through the Python client. */
export async function experts(): Promise<Figure[]> {
  const figures: Figure[] = [];
  for (const [simulator, episodes] of Object.entries(EPISODES)) {
    for (const { name, target } of TASKS) {
      const score = await python<Score>(
        "expert_rollouts.py",
        name,
        String(episodes),
        String(FIRST_SEED),
        simulator,
      );
      figures.push({
        name: `${name}, ${simulator}`,
        value: describe(score.successes, episodes, score.return_mean),
        target:
          simulator === "fast" ? atLeast(score.successes / episodes, target, `${100 * target}%`) : undefined,
      });
    }
  }
  return figures;
}

export function upstreamExperts(): Promise<Figure[]> {
  return Promise.all(
    TASKS.map(async ({ name, upstreamEpisodes: episodes }) => {
      const score = await upstreamPython<{ successes: number; mean_return: number }>(
        "upstream.py",
        "experts",
        policyFile(name),
        name,
        String(episodes),
      );
      return { name: `${name}, upstream`, value: describe(score.successes, episodes, score.mean_return) };
    }),
  );
}
