import { z } from "zod";
import { parseObjects } from "../src/config/object-list.js";
import { refuse } from "../src/config/schema.js";
import { UPRIGHT } from "../src/robot/placement.js";
import { measuredTerms } from "./common/robot-spaces.js";
import { POSITION, QUATERNION } from "./goals/cube.js";
import type { AnyTask, GoalMarks } from "./task.js";

/** Every world keeps a copy of its goal. */
const MAX_GOAL_CHARACTERS = 10_000;

export const sandbox: AnyTask = {
  id: "TriFinger/Sandbox-v0",
  description: "Any objects, with no goal and no reward.",
  object: ({ objects }) => parseObjects({ value: { objects } }),
  actionType: "position",
  stepSize: 20,
  episodeSteps: 10_000,
  options: { objects: null },

  rules: (_options, config, _rig, objects) => ({
    goalSpace: {},
    observed: measuredTerms(config, objects.length),
    scored: { achieved: () => [], desired: () => [], reward: () => 0, isReached: () => false },
    sampleGoal: () => null,
    parseGoal(goal) {
      const { length } = JSON.stringify(goal);
      if (length <= MAX_GOAL_CHARACTERS) return goal;
      const fix = `it must have at most ${MAX_GOAL_CHARACTERS}`;
      return refuse({ value: goal }, ["goal"], `has ${length} characters as JSON; ${fix}`);
    },
    markGoal: (goal) => marksIn(goal, objects.length),
  }),
};

/** No camera sees farther than this. */
const POINT = POSITION.refine((point) => Math.hypot(...point) < 1);
const POINTS = z.union([POINT.transform((point) => [point]), z.array(POINT)]);
const POSE = z.object({
  position: POINT,
  orientation: QUATERNION.refine((values) => Math.hypot(...values) > 0.5)
    .transform((values) => values.map((value) => value / Math.hypot(...values)))
    .default(UPRIGHT),
});
const MARKS = z.union([
  POINTS.transform((points) => ({ points, poses: [] })),
  POSE.transform((pose) => ({ points: [], poses: [pose] })),
  z.object({ points: POINTS.default([]), poses: z.array(POSE).default([]) }),
]);

/** A goal means nothing here, but what looks like points or poses is shown. */
function marksIn(goal: unknown, objectCount: number): GoalMarks {
  const { points = [], poses = [] } = MARKS.safeParse(goal).data ?? {};
  return { pointsM: points, poses: poses.slice(0, objectCount) };
}
