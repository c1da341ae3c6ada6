import { nearestName } from "../src/config/nearest-name.js";
import type { AnyTask, GoalTerms, TaskRules } from "./task.js";

/** Fields of a task, of its rules and of its goal terms, side by side. `observed` adds to the task's own terms. */
export type Changes<Goal> = Pick<AnyTask<Goal>, "id"> &
  Partial<Omit<AnyTask<Goal>, "rules"> & Pick<TaskRules<Goal>, (typeof OF_RULES)[number]> & GoalTerms<Goal>>;

const OF_TASK = [
  ...["id", "description", "object", "actionType", "stepSize", "episodeSteps", "actionDelaySteps"],
  ...["resetTakesAStep", "sumsRewards", "successAliases", "options"],
];
const OF_RULES = [
  "goalSpace",
  "observed",
  "sampleGoal",
  "parseGoal",
  "sampleObjectPoses",
  "markGoal",
] as const;
const OF_TERMS = ["achieved", "desired", "changesAt", "reward", "isReached"];

/** A task that differs from another in a few fields. */
export function variant<Goal>(task: AnyTask<Goal>, changes: Changes<Goal>): AnyTask<Goal> {
  const known = [...OF_TASK, ...OF_RULES, ...OF_TERMS];
  const unknown = Object.keys(changes).find((key) => !known.includes(key));
  if (unknown) {
    const meant = nearestName(unknown, known);
    throw new Error(
      `a variant has no ${unknown}; ${meant ? `did you mean ${meant}?` : `use ${known.join(", ")}`}`,
    );
  }
  const picked = (keys: readonly string[]): object =>
    Object.fromEntries(Object.entries(changes).filter(([key]) => keys.includes(key)));
  const terms = picked(OF_TERMS);
  return {
    ...task,
    ...picked(OF_TASK),
    options: { ...task.options, ...changes.options },
    rules(...given) {
      const rules = task.rules(...given);
      if (!rules.scored && Object.keys(terms).length > 0)
        throw new Error(
          `${task.id} scores with callbacks, so it has no terms to change; write rules of your own`,
        );
      return {
        ...rules,
        ...picked(OF_RULES),
        observed: { ...rules.observed, ...changes.observed },
        scored: rules.scored && { ...rules.scored, ...terms },
      };
    },
  };
}
