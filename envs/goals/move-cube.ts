import { type Input, number, openSection, refuse, section, validate } from "../../src/config/schema.js";
import { restingHeightM } from "../../src/robot/placement.js";
import type { PlainPose } from "../../src/robot/pose.js";
import { CUBE_GOALS, checkCubePosition, normalized, POSITION, QUATERNION, ROUNDING_M } from "./cube.js";

export interface MoveCubeGoal {
  /** 1 to 4. Orientation counts only at 4. */
  readonly difficulty: number;
  /** Position in m and a unit quaternion as x, y, z, w. Absent if a goal is to be sampled. */
  readonly goal?: PlainPose;
}

const SCHEMA = openSection({
  difficulty: number("1, 2, 3 or 4", (value) => [1, 2, 3, 4].includes(value)),
  goal: section({
    position: POSITION,
    orientation: QUATERNION.optional(),
  }).nullish(),
});

/** Checks a file, or a plain `{ value: { difficulty, goal } }`. */
export function parseMoveCubeGoal(input: Input, region = CUBE_GOALS): MoveCubeGoal {
  const { difficulty, goal } = validate(SCHEMA, input);
  if (!goal) return { difficulty };
  const { position, orientation: typed = [0, 0, 0, 1] } = goal;
  checkCubePosition(position, input, ["goal", "position"], region);
  if (difficulty === 4 && !goal.orientation) {
    refuse(input, ["goal", "orientation"], "is missing; difficulty 4 needs a quaternion, [x, y, z, w]");
  }
  const orientation = normalized(typed, input, ["goal"]);
  const heightM = restingHeightM(region.object, orientation);
  if (position[2] < heightM - ROUNDING_M) {
    const fix = `with this orientation it must be at least ${Math.ceil(heightM * 1e5) / 1e5}`;
    refuse(input, ["goal", "position", 2], `is ${position[2]}, which puts a corner under the table; ${fix}`);
  }
  return { difficulty, goal: { position, orientation } };
}

/** A goal given to `reset`: a pose, or a position alone. */
export function parseCubePose(value: unknown, difficulty: number, region = CUBE_GOALS): PlainPose {
  const input = { value: { difficulty, goal: Array.isArray(value) ? { position: value } : value } };
  return parseMoveCubeGoal(input, region).goal ?? refuse(input, ["goal"], "is missing");
}
