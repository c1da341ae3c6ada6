/** `train` as a user runs it, by the clock. It needs the Python environment that `.ci/extras` installs. */
import { join } from "node:path";
import { describe, evaluate } from "./experts.js";
import { releasedPythonPath } from "./release.js";
import { atLeast, type Figure, fromRoot, run, runPython, withFolder } from "./support.js";

const VENV = fromRoot("python/.venv-extras");
const EPISODES = 200;
const example = (name: string): string =>
  `${fromRoot(`examples/tasks/${name.toLowerCase()}.py`)}:Example/${name}-v0`;
const TASKS = [
  { name: "push", id: "TriFinger/CubePush-v0", minutes: 1.5, success: 0.98 },
  { name: "lift", id: "TriFinger/CubeLift-v0", minutes: 5, success: 0.95 },
  { name: "the ball", id: example("Roll"), minutes: 3, success: 0.9 },
  { name: "the cube's yaw", id: example("Turn"), minutes: 3, success: 0.9 },
];

export async function trainingRate(): Promise<Figure[]> {
  const measure = async (...path: string[]): Promise<number> =>
    (await runPython<{ rate: number }>(VENV, "training_rate.py", path)).rate;
  const released = await measure(await releasedPythonPath());
  const now = await measure();
  return [
    { name: "CubeLift's training, last release", value: `${released.toFixed(0)} steps/s` },
    { name: "CubeLift's training", value: `${now.toFixed(0)} steps/s` },
    { name: "the ratio", value: (now / released).toFixed(2), target: atLeast(now / released, 2, "2") },
  ];
}

/** Scored on MuJoCo, which training never sees. */
export function training(): Promise<Figure[]> {
  return withFolder(async (folder) => {
    const figures: Figure[] = [];
    for (const { name, id, minutes, success } of TASKS) {
      const out = join(folder, `${figures.length}.onnx`);
      const flags = ["--minutes", String(minutes), "--out", out, "--no-progress"];
      await run(`${VENV}/bin/python`, ["-m", "trifinger_rpc.train", id, ...flags]);
      const { successes, return_mean } = await evaluate(id, out, EPISODES);
      figures.push({
        name: `${name}, after ${minutes} minutes`,
        value: describe(successes, EPISODES, return_mean),
        target: atLeast(successes, success * EPISODES, String(success * EPISODES)),
      });
    }
    return figures;
  });
}
