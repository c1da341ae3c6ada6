import { expect, test } from "vitest";
import { parseCubeTrajectoryGoal } from "../../../envs/goals/cube-trajectory.js";
import { parseMoveCubeGoal } from "../../../envs/goals/move-cube.js";
import { parseRearrangeDiceGoal } from "../../../envs/goals/rearrange-dice.js";
import { readUserFile } from "../../../src/cli/read-file.js";
import { referenceJson, referencePath, referenceTest } from "../../support/reference.js";
import { DICE, refusalOf } from "../../support/user-files.js";

const moveCube = (difficulty, position, orientation) =>
  parseMoveCubeGoal({ value: { difficulty, goal: { position, orientation } } });
const trajectory = (...goal) => parseCubeTrajectoryGoal({ value: { goal } });
const dice = (goal) => parseRearrangeDiceGoal({ value: { goal } });
const ABOVE = [0, 0, 0.05];
/** 45° about x, so that the cube stands on an edge. */
const ON_EDGE = [Math.sin(Math.PI / 8), 0, 0, Math.cos(Math.PI / 8)];

for (const [task, parse] of Object.entries({
  trajectory: parseCubeTrajectoryGoal,
  dice: parseRearrangeDiceGoal,
})) {
  referenceTest(`real ${task} files are accepted or refused as named`, () => {
    const load = (name) => parse(readUserFile(referencePath(`goals/${task}-${name}.json`)));
    expect(load("good")).toEqual(referenceJson(`goals/${task}-good.json`));
    expect(load("no")).toEqual({});
    expect(refusalOf(() => load("bad"))).toMatch(/-bad\.json:\d+: goal/);
  });
}

test("a cube goal is optional, and so is its orientation below difficulty 4", () => {
  expect(parseMoveCubeGoal({ value: { difficulty: 3 } })).toEqual({ difficulty: 3 });
  expect(moveCube(1, [0.1387, 0, 0.0325]).goal).toEqual({
    position: [0.1387, 0, 0.0325],
    orientation: [0, 0, 0, 1],
  });
});

test("a rounded quaternion is normalised, and float32 limits pass", () => {
  const { orientation } = moveCube(4, [0, 0, Math.fround(0.1)], [0.71, 0, 0, 0.71]).goal;
  expect(orientation).toEqual([Math.SQRT1_2, 0, 0, Math.SQRT1_2].map((value) => expect.closeTo(value, 12)));
});

test.each([
  ["difficulty is 5; it must be 1, 2, 3 or 4", () => moveCube(5, ABOVE)],
  [
    "goal.position is 0.1414 m from the table's centre; it must be within 0.1387 m",
    () => moveCube(3, [0.1, 0.1, 0.05]),
  ],
  [
    "goal.position[2] is 0.11; the cube's centre must be 0.0325 to 0.1 m high",
    () => moveCube(3, [0, 0, 0.11]),
  ],
  ["goal.position[0] is NaN", () => moveCube(3, [Number.NaN, 0, 0.05])],
  ["goal.orientation is missing", () => moveCube(4, ABOVE)],
  ["goal.orientation has length 0.000", () => moveCube(4, ABOVE, [0, 0, 0, 0])],
  [
    "under the table; with this orientation it must be at least 0.04597",
    () => moveCube(4, [0, 0, 0.045], ON_EDGE),
  ],
  ["goal is a list of 0; it must be a list of at least one", () => trajectory()],
  ["goal[0] is a list of 3; it must be [start step, [x, y, z]]", () => trajectory(ABOVE)],
  ["goal[0][0] is 5; the first goal must start at step 0", () => trajectory([5, ABOVE])],
  ["goal[1][0] is 0; it must be after the step before it", () => trajectory([0, ABOVE], [0, ABOVE])],
  ["goal[1][1][2] is 0.01", () => trajectory([0, ABOVE], [1, [0, 0, 0.01]])],
  ["goal is a list of 24; it must be a list of 25", () => dice(DICE.slice(1))],
  ["goal[3] is the same cell as goal[0]", () => dice(DICE.with(3, [-0.001, 0, 0.011]))],
  ["not a cell's centre; the nearest is [-0.022, 0.000, 0.011]", () => dice(DICE.with(3, [-0.03, 0, 0.011]))],
  ["goal[3] is [0.176, 0.044, 0.011], outside the grid", () => dice(DICE.with(3, [0.176, 0.044, 0.011]))],
  ["the value is empty", () => parseCubeTrajectoryGoal({ value: null })],
])("refuses with %s", (message, action) => {
  expect(refusalOf(action)).toContain(message);
});
