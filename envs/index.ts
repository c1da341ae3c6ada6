import { cubeLift } from "./cube-lift.js";
import { cubePush } from "./cube-push.js";
import { cubeTrajectory } from "./cube-trajectory.js";
import { moveCube } from "./move-cube.js";
import { moveCuboid } from "./move-cuboid.js";
import { reach } from "./reach.js";
import { rearrangeDice } from "./rearrange-dice.js";
import { sandbox } from "./sandbox.js";
import { stackCubes } from "./stack-cubes.js";
import type { AnyTask } from "./task.js";

export const BUILT_IN_TASKS: readonly AnyTask[] = [
  reach,
  moveCube,
  cubeTrajectory,
  cubePush,
  cubeLift,
  rearrangeDice,
  moveCuboid,
  stackCubes,
  sandbox,
];
