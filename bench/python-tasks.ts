/** Tasks in Python, and the planner. */
import { describe, evaluate } from "./experts.js";
import { atLeast, type Figure, fromRoot, percent, python, withServer } from "./support.js";

const PUSH = "TriFinger/CubePush-v0";
const ROLL = `${fromRoot("examples/tasks/roll.py")}:Example/Roll-v0`;

export async function pythonTask(): Promise<Figure[]> {
  const rates = await python<{ built_in: number; python: number; kernels: string[] }>("python_tasks.py");
  const ratio = rates.python / rates.built_in;
  return [
    { name: "CubePush, 2,048 worlds", value: `${rates.built_in.toFixed(0)} steps/s on ${rates.kernels}` },
    { name: "its like in Python", value: `${rates.python.toFixed(0)} steps/s` },
    { name: "Python over built-in", value: percent(ratio), target: atLeast(ratio, 0.6, "60%") },
  ];
}

export async function planner(): Promise<Figure[]> {
  async function play(
    name: string,
    id: string,
    episodes: number,
    least: number,
    ...flags: string[]
  ): Promise<Figure> {
    const { successes, return_mean } = await evaluate(id, "planner", episodes, ...flags);
    return {
      name,
      value: describe(successes, episodes, return_mean),
      target: atLeast(successes, least, String(least)),
    };
  }
  return [
    await play("the ball, on MuJoCo", ROLL, 50, 40),
    await play("push, on MuJoCo", PUSH, 50, 40),
    await withServer(["--driver", "can-emulated"], ({ address }) =>
      play("push on can-emulated, in realtime", PUSH, 10, 7, "--address", address),
    ),
  ];
}
