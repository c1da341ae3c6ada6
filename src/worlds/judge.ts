/** A task's score for goals that come from outside a step, such as those of `compute_reward`. */
import type { Callbacks } from "../../envs/task.js";
import type { Precision } from "../compute/back-ends/plain.js";
import { Fields } from "../compute/fields.js";
import { PlainMachine } from "../compute/machine.js";
import { Program } from "../compute/program.js";
import { type Cell, getAll } from "../compute/statements.js";
import type { EnvSpec } from "./spec/env-spec.js";
import { score } from "./step.js";

export type Judge = Pick<Callbacks, "reward" | "isSuccess">;

/** In the step's own precision it gives the step's bits, which checkers of environments insist on. */
export function judgeOf({ rules, goal }: EnvSpec, precision: Precision): Judge {
  const fields = new Fields();
  const [achieved, desired] = ["achieved", "desired"].map((name) => fields.cells(name, goal.size));
  const cells = { reward: fields.cell("reward"), success: fields.cell("success") };
  const program = new Program({
    score: () => rules.scored && score(rules.scored, getAll(achieved), getAll(desired), cells),
  });
  const machine = new PlainMachine(fields, 1, precision);
  const scored = (result: Cell, ...goals: ArrayLike<number>[]): number => {
    machine.write(0, achieved, goals[0]);
    machine.write(0, desired, goals[1]);
    machine.run(program, "score", 0, 1);
    return machine.get(0, result);
  };
  return {
    reward: rules.reward?.bind(rules) ?? ((...goals) => scored(cells.reward, ...goals)),
    isSuccess: rules.isSuccess?.bind(rules) ?? ((...goals) => scored(cells.success, ...goals) > 0),
  };
}
