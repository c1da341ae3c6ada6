import { z } from "zod";
import { type Input, number, openSection, refuse, validate } from "../../src/config/schema.js";
import { checkCubePosition, POSITION } from "./cube.js";

export interface CubeTrajectoryGoal {
  /** Absent if a goal is to be sampled. */
  readonly goal?: readonly (readonly [startStep: number, positionM: readonly number[]])[];
}

const ENTRY = "[start step, [x, y, z]]";
const SCHEMA = openSection({
  goal: z
    .array(
      z.tuple([number("a whole number of steps", Number.isSafeInteger), POSITION], ENTRY),
      `a list of ${ENTRY}`,
    )
    .min(1, `a list of at least one ${ENTRY}`)
    .nullish(),
});

/** Checks a file, or a plain `{ value: { goal } }`. */
export function parseCubeTrajectoryGoal(input: Input): CubeTrajectoryGoal {
  const { goal } = validate(SCHEMA, input);
  if (!goal) return {};
  for (const [i, [start, position]] of goal.entries()) {
    if (i === 0 && start !== 0)
      refuse(input, ["goal", 0, 0], `is ${start}; the first goal must start at step 0`);
    if (i > 0 && start <= goal[i - 1][0]) {
      refuse(input, ["goal", i, 0], `is ${start}; it must be after the step before it, ${goal[i - 1][0]}`);
    }
    checkCubePosition(position, input, ["goal", i, 1]);
  }
  return { goal };
}
