import { z } from "zod";
import { ARENA_RADIUS_M, normalized, POSITION, QUATERNION } from "../../../envs/goals/cube.js";
import {
  CELL_TOLERANCE_M,
  CELL_WIDTH_M,
  cellFits,
  DICE_POSITIONS,
} from "../../../envs/goals/rearrange-dice.js";
import { UnsupportedError } from "../../common/errors.js";
import { type Input, refuse, section, validate, vector } from "../../config/schema.js";
import type { KeyPath } from "../../config/user-file.js";
import { areAlike, describeObjects } from "../../robot/objects.js";
import { UPRIGHT } from "../../robot/placement.js";
import type { PlainPose } from "../../robot/pose.js";
import type { WorldStart } from "../../robot/world-start.js";
import { resolveOverlaps } from "../../sim/overlaps.js";
import { type EnvSpec, refusing } from "./env-spec.js";

export type Placement = Pick<WorldStart, "positionRad" | "objectPoses">;

/** What a user fixes of an episode. The rest is sampled. */
export interface ResetOptions extends Placement {
  readonly goal?: unknown;
  /** Start with the cube near the table's centre. */
  readonly recenter?: boolean;
}

const MAX_DROP_HEIGHT_M = 0.2;

const POSE = section({ position: POSITION, orientation: QUATERNION.default(UPRIGHT) });
const SCHEMA = section({
  goal: z.unknown().optional(),
  joint_positions: vector(9, "a list of 9 angles in rad").nullish(),
  object_pose: POSE.nullish(),
  object_poses: z.array(POSE, "a list with a pose for each object").nullish(),
  dice_positions: DICE_POSITIONS.nullish(),
  recenter: z.boolean("true or false").nullish(),
});

export function parseResetOptions(spec: EnvSpec, value: unknown, hardware: boolean): ResetOptions {
  const { task, rules, config, scene } = spec;
  const input = { value };
  const given = validate(SCHEMA, input);
  const { goal, joint_positions: positionRad, recenter } = given;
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

  const objectPoses = placeObjects(spec, given, input);
  // Before the search for overlaps, which among many objects would delay a stop.
  if (hardware && (positionRad || objectPoses)) {
    throw new UnsupportedError(
      "hardware cannot start from joint_positions, object_pose, object_poses or dice_positions; leave them out",
    );
  }
  // This only refuses. Small overlaps are undone as each episode is drawn, when the objects' size is known.
  const [leastSize] = [spec.options.randomization.object_size ?? 1].flat();
  if (objectPoses) resolveOverlaps(scene, positionRad ?? config.initialPositionRad, objectPoses, leastSize);
  if (recenter && !areAlike(scene.objects, "cube"))
    refuse(input, ["recenter"], `cannot be given: ${task.id} has no cube on its own`);
  if (recenter && objectPoses)
    refuse(input, ["recenter"], "would move the cube from object_pose; give one of the two");
  return {
    recenter: recenter ?? undefined,
    goal: hasGoal ? refusing(() => rules.parseGoal?.(goal)) : undefined,
    positionRad: positionRad ?? undefined,
    objectPoses,
  };
}

/** From whichever of the three options says where the objects start. */
function placeObjects(
  { task, scene: { objects } }: EnvSpec,
  { object_pose: pose, object_poses: poses, dice_positions: dice }: z.infer<typeof SCHEMA>,
  input: Input,
): PlainPose[] | undefined {
  const has = `${task.id} has ${describeObjects(objects)}`;
  if (pose && objects.length !== 1) {
    const why = objects.length > 0 ? `${has}; use object_poses` : `${task.id} has no cube`;
    refuse(input, ["object_pose"], `cannot be given: ${why}`);
  }
  if (dice && !areAlike(objects, "dice"))
    refuse(input, ["dice_positions"], `cannot be given: ${task.id} has no dice`);
  if (poses && (pose || dice))
    refuse(
      input,
      ["object_poses"],
      `cannot be given with ${pose ? "object_pose" : "dice_positions"}; give one of the two`,
    );
  if (poses && poses.length !== objects.length)
    refuse(input, ["object_poses"], `is a list of ${poses.length}, and ${has}; give a pose for each`);
  if (pose) return [place(pose, input, ["object_pose"])];
  if (dice) return dice.map((_, i) => placeDie(dice, i, input));
  return poses?.map((own, i) => place(own, input, ["object_poses", i]));
}

function place(typed: PlainPose, input: Input, path: KeyPath): PlainPose {
  const heightM = typed.position[2];
  if (heightM > MAX_DROP_HEIGHT_M)
    refuse(input, [...path, "position", 2], `is ${heightM}; it must be at most ${MAX_DROP_HEIGHT_M}`);
  return { position: typed.position, orientation: normalized(typed.orientation, input, path) };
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
  return { position, orientation: UPRIGHT };
}
