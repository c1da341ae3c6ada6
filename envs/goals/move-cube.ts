import { CUBE_WIDTH_M } from "../../src/robot/geometry.js";
import {
  type Input,
  number,
  openSection,
  refuse,
  section,
  validate,
  vector,
} from "../../src/robot/schema.js";
import { checkCubePosition, POSITION, ROUNDING_M } from "./cube.js";

export interface MoveCubeGoal {
  /** 1 to 4. Orientation counts only at 4. */
  readonly difficulty: number;
  /** Position in m and a unit quaternion as x, y, z, w. Absent if a goal is to be sampled. */
  readonly goal?: { readonly position: readonly number[]; readonly orientation: readonly number[] };
}

/** Accepts a quaternion typed with two decimals. */
const NORM_TOLERANCE = 0.02;

const SCHEMA = openSection({
  difficulty: number("1, 2, 3 or 4", (value) => [1, 2, 3, 4].includes(value)),
  goal: section({
    position: POSITION,
    orientation: vector(4, "a quaternion, [x, y, z, w]").optional(),
  }).nullish(),
});

/** Checks a file, or a plain `{ value: { difficulty, goal } }`. */
export function parseMoveCubeGoal(input: Input): MoveCubeGoal {
  const { difficulty, goal } = validate(SCHEMA, input);
  if (!goal) return { difficulty };
  const { position, orientation: typed = [0, 0, 0, 1] } = goal;
  checkCubePosition(position, input, ["goal", "position"]);
  if (difficulty === 4 && !goal.orientation) {
    refuse(input, ["goal", "orientation"], "is missing; difficulty 4 needs a quaternion, [x, y, z, w]");
  }
  const norm = Math.hypot(...typed);
  if (Math.abs(norm - 1) > NORM_TOLERANCE) {
    refuse(input, ["goal", "orientation"], `has length ${norm.toPrecision(4)}; it must be a unit quaternion`);
  }
  const orientation = typed.map((value) => value / norm);
  const heightM = restingHeightM(orientation);
  if (position[2] < heightM - ROUNDING_M) {
    const fix = `with this orientation it must be at least ${Math.ceil(heightM * 1e5) / 1e5}`;
    refuse(input, ["goal", "position", 2], `is ${position[2]}, which puts a corner under the table; ${fix}`);
  }
  return { difficulty, goal: { position, orientation } };
}

/** How far the lowest corner is below the centre. */
function restingHeightM([x, y, z, w]: readonly number[]): number {
  const axisHeights = [2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)];
  return axisHeights.reduce((sum, height) => sum + (Math.abs(height) * CUBE_WIDTH_M) / 2, 0);
}
