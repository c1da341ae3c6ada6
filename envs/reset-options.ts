import { z } from "zod";
import { CUBE_WIDTH_M } from "../src/robot/geometry.js";
import { restingHeightM } from "../src/robot/rotation.js";
import { refuse, section, validate, vector } from "../src/robot/schema.js";
import type { WorldStart } from "../src/robot/world-start.js";
import { fitsInArena } from "./cube.js";
import { type EnvSpec, refusing } from "./env-spec.js";
import { normalized, POSITION, QUATERNION } from "./goals/cube.js";

/** What a user fixes of an episode. The rest is sampled. */
export interface ResetOptions extends Pick<WorldStart, "positionRad" | "objectPose"> {
  readonly goal?: unknown;
}

const MAX_DROP_HEIGHT_M = 0.2;
/** A resting cube is seen slightly inside the table, and such a pose may be handed back. */
const SINKING_M = 0.001;

const SCHEMA = section({
  goal: z.unknown().optional(),
  joint_positions: vector(9, "a list of 9 angles in rad").nullish(),
  object_pose: section({ position: POSITION, orientation: QUATERNION.default([0, 0, 0, 1]) }).nullish(),
});

export function parseResetOptions({ task, rules, config }: EnvSpec, value: unknown): ResetOptions {
  const input = { value };
  const { goal, joint_positions: positionRad, object_pose: pose } = validate(SCHEMA, input);
  const hasGoal = goal !== undefined && goal !== null;
  if (hasGoal && !rules.parseGoal)
    refuse(input, ["goal"], `cannot be given: ${task.id} only samples its goals`);

  const { softLowerRad: lower, softUpperRad: upper } = config.limits;
  for (const [j, q] of (positionRad ?? []).entries()) {
    // An angle copied from a float32 observation may lie a rounding beyond its limit.
    if (Math.fround(q) < Math.fround(lower[j]) || Math.fround(q) > Math.fround(upper[j])) {
      refuse(
        input,
        ["joint_positions", j],
        `is ${q}; it must be within the soft limits, ${lower[j]} to ${upper[j]}`,
      );
    }
  }

  const objectPose = pose
    ? { ...pose, orientation: normalized(pose.orientation, input, ["object_pose"]) }
    : undefined;
  if (objectPose) {
    const heightM = objectPose.position[2];
    const lowestM = restingHeightM(objectPose.orientation, CUBE_WIDTH_M);
    if (task.object !== "cube") refuse(input, ["object_pose"], `cannot be given: ${task.id} has no cube`);
    if (!fitsInArena(objectPose))
      refuse(input, ["object_pose"], "puts a corner of the cube outside the barrier");
    if (heightM < lowestM - SINKING_M || heightM > MAX_DROP_HEIGHT_M) {
      refuse(
        input,
        ["object_pose", "position", 2],
        `is ${heightM}; it must be from ${lowestM.toFixed(4)} to ${MAX_DROP_HEIGHT_M}`,
      );
    }
  }
  return {
    goal: hasGoal ? refusing(() => rules.parseGoal?.(goal)) : undefined,
    positionRad: positionRad ?? undefined,
    objectPose,
  };
}
