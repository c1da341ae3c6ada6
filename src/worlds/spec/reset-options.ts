import { z } from "zod";
import { fitsInArena } from "../../../envs/common/cube.js";
import { ARENA_RADIUS_M, CUBE_WIDTH_M, normalized, POSITION, QUATERNION } from "../../../envs/goals/cube.js";
import {
  CELL_TOLERANCE_M,
  CELL_WIDTH_M,
  cellFits,
  DICE_POSITIONS,
} from "../../../envs/goals/rearrange-dice.js";
import { type Input, refuse, section, validate, vector } from "../../config/schema.js";
import type { PlainPose } from "../../robot/pose.js";
import { restingHeightM } from "../../robot/rotation.js";
import type { WorldStart } from "../../robot/world-start.js";
import { type EnvSpec, refusing } from "./env-spec.js";

export type Placement = Pick<WorldStart, "positionRad" | "objectPose" | "dicePoses">;

/** What a user fixes of an episode. The rest is sampled. */
export interface ResetOptions extends Placement {
  readonly goal?: unknown;
  /** Start with the cube near the table's centre. */
  readonly recenter?: boolean;
}

const MAX_DROP_HEIGHT_M = 0.2;
/** A resting cube is seen slightly inside the table, and such a pose may be handed back. */
const SINKING_M = 0.001;

const SCHEMA = section({
  goal: z.unknown().optional(),
  joint_positions: vector(9, "a list of 9 angles in rad").nullish(),
  object_pose: section({ position: POSITION, orientation: QUATERNION.default([0, 0, 0, 1]) }).nullish(),
  dice_positions: DICE_POSITIONS.nullish(),
  recenter: z.boolean("true or false").nullish(),
});

export function parseResetOptions({ task, rules, config }: EnvSpec, value: unknown): ResetOptions {
  const input = { value };
  const {
    goal,
    joint_positions: positionRad,
    object_pose: pose,
    dice_positions: dice,
    recenter,
  } = validate(SCHEMA, input);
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
  if (dice && task.object !== "dice")
    refuse(input, ["dice_positions"], `cannot be given: ${task.id} has no dice`);
  if (recenter && task.object !== "cube")
    refuse(input, ["recenter"], `cannot be given: ${task.id} has no cube`);
  if (recenter && objectPose)
    refuse(input, ["recenter"], "would move the cube from object_pose; give one of the two");
  return {
    recenter: recenter ?? undefined,
    goal: hasGoal ? refusing(() => rules.parseGoal?.(goal)) : undefined,
    positionRad: positionRad ?? undefined,
    objectPose,
    dicePoses: dice?.map((_, i) => placeDie(dice, i, input)),
  };
}

/** Upright, and square to the grid. */
function placeDie(positions: readonly (readonly number[])[], i: number, input: Input): PlainPose {
  const position = positions[i];
  const [x, y, z] = position;
  const path = ["dice_positions", i];
  if (!cellFits(x, y, ARENA_RADIUS_M)) refuse(input, path, "puts a corner of the die outside the barrier");
  if (z < CELL_WIDTH_M / 2 - CELL_TOLERANCE_M || z > MAX_DROP_HEIGHT_M) {
    refuse(input, [...path, 2], `is ${z}; it must be from ${CELL_WIDTH_M / 2} to ${MAX_DROP_HEIGHT_M}`);
  }
  const first = positions.findIndex((other) =>
    other.every((value, axis) => Math.abs(value - position[axis]) < CELL_WIDTH_M - CELL_TOLERANCE_M),
  );
  if (first < i) refuse(input, path, `overlaps dice_positions[${first}]; dice are ${CELL_WIDTH_M} m wide`);
  return { position, orientation: [0, 0, 0, 1] };
}
