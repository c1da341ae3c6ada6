/** The pretrained policies, through `evaluate` as a user runs it. */
import { describe, evaluate, policyFile, type Score } from "./experts.js";
import { atLeast, type Figure, withServer } from "./support.js";

const EPISODES = { mujoco: 200, realtime: 10, unattended: 50 };
const TASKS = [
  { name: "push", id: "TriFinger/CubePush-v0", success: 0.98, lead: 0.005, onBoards: 1 },
  { name: "lift", id: "TriFinger/CubeLift-v0", success: 0.9, lead: 0.15, onBoards: 0.7 },
];
const BOARDS = ["--driver", "can-emulated"];

function figure(name: string, score: Score, episodes: number, least?: number): Figure {
  const needed = Math.round((least ?? 0) * episodes);
  return {
    name,
    value: describe(score.successes, episodes, score.return_mean),
    target: least === undefined ? undefined : atLeast(score.successes, needed, String(needed)),
  };
}

/** On MuJoCo, which training never sees. */
export async function policies(): Promise<Figure[]> {
  const episodes = EPISODES.mujoco;
  const real = ["--option", "randomization=real"];
  const figures: Figure[] = [];
  for (const { name, id, success, lead } of TASKS) {
    const ours = await evaluate(id, "pretrained", episodes);
    const expert = await evaluate(id, policyFile(name), episodes);
    const realExpert = await evaluate(id, policyFile(name), episodes, ...real);
    const toBeat = realExpert.successes / episodes + lead;
    const gain = ours.return_mean - expert.return_mean;
    figures.push(
      figure(name, ours, episodes, success),
      figure(`${name}, the published expert`, expert, episodes),
      { name: `${name}, return above the expert's`, value: gain.toFixed(0), target: atLeast(gain, 0, "0") },
      figure(`${name}, real`, await evaluate(id, "pretrained", episodes, ...real), episodes, toBeat),
      figure(`${name}, real, the published expert`, realExpert, episodes),
    );
  }
  return figures;
}

/** Those that started from the lift policy, on MuJoCo. Most have episodes of two minutes. */
export async function carryingPolicies(): Promise<Figure[]> {
  const play = async (name: string, episodes: number, least?: number, ...flags: string[]): Promise<Figure> =>
    figure(name, await evaluate(`TriFinger/${name}-v0`, "pretrained", episodes, ...flags), episodes, least);
  const hardest = ["--option", "difficulty=4"];
  return [
    await play("MoveCube", 8, undefined, ...hardest),
    await play("CubeTrajectory", 8),
    await play("MoveCuboid", 40, 0.8, ...hardest),
    await play("StackCubes", 50, 0.7),
  ];
}

/** Only the address differs, so each episode starts where the last left the cube. */
export async function policiesOnBoards(): Promise<Figure[]> {
  const episodes = EPISODES.realtime;
  const figures: Figure[] = [];
  for (const { name, id, onBoards } of TASKS) {
    const score = await withServer(BOARDS, ({ address }) =>
      evaluate(id, "pretrained", episodes, "--address", address),
    );
    figures.push(figure(`${name} on can-emulated, in realtime`, score, episodes, onBoards));
  }
  return figures;
}

/** Episodes in a row on one emulated robot, with the cube's true poses and with the tracker's. */
export async function unattended(): Promise<Figure[]> {
  const episodes = EPISODES.unattended;
  const figures = await Promise.all(
    TASKS.map(async ({ name, id }) => {
      const play = (...flags: string[]): Promise<Score> =>
        withServer([...BOARDS, "--mode", "lockstep", ...flags], ({ address }) =>
          evaluate(id, "pretrained", episodes, "--address", address, "--num-envs", "1", "--recenter"),
        );
      const [given, tracked] = await Promise.all([play(), play("--track", "cube")]);
      return [
        figure(`${name}, true poses`, given, episodes),
        figure(`${name}, tracked`, tracked, episodes, given.successes / episodes - 0.1),
      ];
    }),
  );
  return figures.flat();
}
