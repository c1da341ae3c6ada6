import { z } from "zod";
import { type Input, openSection, refuse, validate } from "../../src/config/schema.js";
import { DIE, OBJECT_LISTS, widthOf } from "../../src/robot/objects.js";
import { POSITION } from "./cube.js";

export interface RearrangeDiceGoal {
  /** The centre of each die in m, as given. Absent if a goal is to be sampled. */
  readonly goal?: readonly (readonly number[])[];
}

export const DICE_COUNT = OBJECT_LISTS.dice.length;
/** The width of a die, and the pitch of the grid, which has a cell on the table's centre. */
export const CELL_WIDTH_M = widthOf(DIE);
/** All four corners of a goal cell lie within this distance of the centre. */
export const GRID_RADIUS_M = 0.19;
/** Existing goal files cut positions to whole millimetres. */
export const CELL_TOLERANCE_M = 0.002;

const LIST = `a list of ${DICE_COUNT} positions, one for each die`;
export const DICE_POSITIONS = z.array(POSITION, LIST).length(DICE_COUNT, LIST);
const SCHEMA = openSection({ goal: DICE_POSITIONS.nullish() });

export function cellFits(xM: number, yM: number, radiusM = GRID_RADIUS_M): boolean {
  return Math.hypot(Math.abs(xM) + CELL_WIDTH_M / 2, Math.abs(yM) + CELL_WIDTH_M / 2) <= radiusM;
}

/** Checks a file, or a plain `{ value: { goal } }`. */
export function parseRearrangeDiceGoal(input: Input): RearrangeDiceGoal {
  const { goal } = validate(SCHEMA, input);
  if (!goal) return {};
  const cells: string[] = [];
  for (const [i, position] of goal.entries()) {
    const [x, y] = position.map((value) => Math.round(value / CELL_WIDTH_M) * CELL_WIDTH_M);
    if (!cellFits(x, y)) {
      const fix = `its cell's corners must be within ${GRID_RADIUS_M} m of the table's centre`;
      refuse(input, ["goal", i], `is [${position.join(", ")}], outside the grid; ${fix}`);
    }
    const centre = [x, y, CELL_WIDTH_M / 2];
    const cell = `[${centre.map((value) => value.toFixed(3)).join(", ")}]`;
    if (centre.some((value, axis) => Math.abs(value - position[axis]) > CELL_TOLERANCE_M)) {
      refuse(input, ["goal", i], `is [${position.join(", ")}], not a cell's centre; the nearest is ${cell}`);
    }
    if (cells.includes(cell)) {
      refuse(input, ["goal", i], `is the same cell as goal[${cells.indexOf(cell)}]; give each die its own`);
    }
    cells.push(cell);
  }
  return { goal };
}
