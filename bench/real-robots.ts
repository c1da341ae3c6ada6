import { type Figure, percent, python } from "./support.js";

interface Row {
  readonly task: "push" | "lift";
  readonly simulator: string;
  readonly setting: string;
  readonly means: number;
  readonly spreads: number;
  readonly goal_error: number;
  readonly success: number;
  /** Ours over the real robots': the mean and the spread of a frame's age, then those of its confidence. */
  readonly cameras: readonly number[];
}

const TARGETS = {
  push: { means: 0.13, spreads: 0.16, goalErrors: [0.75, 1.3] },
  lift: { means: 0.08, spreads: 0.1, goalErrors: [0.8, 1.2] },
};

/** The experts' episodes against the real robots' statistics. */
export async function realRobots(): Promise<Figure[]> {
  return (await python<Row[]>("score_real.py")).map((row) => {
    const {
      means,
      spreads,
      goalErrors: [least, most],
    } = TARGETS[row.task];
    const met =
      row.means <= means &&
      row.spreads <= spreads &&
      row.goal_error >= least &&
      row.goal_error <= most &&
      row.cameras.every((ratio) => Math.abs(ratio - 1) <= 0.1);
    const text = `${means}, ${spreads}, ${least} to ${most}, and frames within 10%`;
    return {
      name: `${row.task}, ${row.simulator}, ${row.setting}: means, spreads, goal error, success`,
      value: `${[row.means, row.spreads, row.goal_error].map((value) => value.toFixed(3)).join(" ")} ${percent(row.success)} `,
      target: row.simulator === "fast" && row.setting === "fitted" ? { text, met } : undefined,
    };
  });
}
