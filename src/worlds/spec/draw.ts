/** From a task, its options and a world's random numbers to one episode. */
import { ARENA_RADIUS_M } from "../../../envs/goals/cube.js";
import type { Random } from "../../compute/random.js";
import { fileValue, type PhysicsKeys } from "../../config/physics-file.js";
import { hasRigidBelts, type Randomization, type Range } from "../../config/randomization.js";
import {
  PARAMETER_ROWS,
  type Parameter,
  type ParameterName,
  type ParameterValues,
  parameterOf,
} from "../../robot/parameters.js";
import { defaultPoses } from "../../robot/placement.js";
import type { PlainPose } from "../../robot/pose.js";
import { clamp } from "../../robot/safety.js";
import { trueStartRad } from "../../robot/world-start.js";
import { easeOverlaps, fitToSize } from "../../sim/overlaps.js";
import { CENTERED_M } from "../../skills/sweep.js";
import type { EnvSpec } from "./env-spec.js";
import type { Placement, ResetOptions } from "./reset-options.js";

/** What was drawn for an episode. Plain data. */
export interface Episode {
  readonly goal: unknown;
  readonly start: Placement;
  readonly parameters: ParameterValues;
}

export function episodeDrawer(
  { task, rules, options, scene, config }: EnvSpec,
  randomization: Randomization,
): (random: Random, fixed: ResetOptions) => Episode {
  const delaySteps = task.actionDelaySteps ?? 0;
  const drawParameters = parameterDrawer(randomization, options.physics);
  return (random, fixed) => {
    // Sampled even if given, so that fixing one thing changes nothing else.
    const goal = rules.sampleGoal(random);
    const objectPose = rules.sampleObjectPose?.(random);
    const sampled = (rules.sampleObjectPoses ?? rules.sampleDicePoses)?.call(rules, random);
    const parameters: ParameterValues = {
      action_delay_steps: [delaySteps],
      ...drawParameters(random.split()),
    };
    const spread = Math.min(
      parameterOf(parameters, "object_start_spread"),
      fixed.recenter ? CENTERED_M / ARENA_RADIUS_M : 1,
    );
    // Several objects would be drawn into each other.
    const drawn = sampled ?? (objectPose && [drawnIn(objectPose, spread)]);
    const size = parameterOf(parameters, "object_size");
    const jointsRad = (): readonly number[] =>
      trueStartRad(
        { positionRad: fixed.positionRad, jointOffsetsRad: parameters.joint_offset_rad },
        config.initialPositionRad,
      );
    const sized = (): typeof drawn =>
      size === 1 ? drawn : fitToSize(scene, jointsRad(), drawn ?? defaultPoses(scene), size);
    return {
      // A copy, because other worlds may have been given the same one.
      goal: fixed.goal === undefined || fixed.goal === null ? goal : structuredClone(fixed.goal),
      start: {
        positionRad: fixed.positionRad,
        objectPoses: fixed.objectPoses ? easeOverlaps(scene, jointsRad(), fixed.objectPoses, size) : sized(),
      },
      parameters,
    };
  };
}

/** Moves a sampled start towards the table's centre. */
function drawnIn({ position: [x, y, z], orientation }: PlainPose, spread: number): PlainPose {
  return { position: [spread * x, spread * y, z], orientation };
}

type Source = Pick<Random, "uniform" | "integer" | "normal">;
type DrawValue = (random: Source, i: number) => number;

/** Works out once which rows are drawn, and how, since every reset of every world calls the result. */
export function parameterDrawer(
  given: Randomization,
  file: PhysicsKeys | undefined,
): (random: Source) => ParameterValues {
  const settings = hasRigidBelts(file) ? { ...given, belt_stiffness_nm_per_rad: undefined } : given;
  const groups: { name: ParameterName; width: number; draw: DrawValue }[][] = [];
  for (const [name, row] of PARAMETER_ROWS) {
    if (!row.alongside) groups.push([]);
    const draw = drawerOf(row, settings[name], settings, file);
    if (draw) groups[groups.length - 1].push({ name, width: row.width, draw });
  }
  const drawn = groups.filter((group) => group.length > 0);
  // Objects that all start with the same keys are several times faster to fill.
  const blank: Record<string, number[]> = Object.fromEntries(drawn.flat().map(({ name }) => [name, []]));
  return (random) => {
    const values = { ...blank };
    for (const group of drawn) {
      const lists = group.map((): number[] => []);
      for (let i = 0; i < group[0].width; i++)
        for (let k = 0; k < group.length; k++) lists[k].push(group[k].draw(random, i));
      for (let k = 0; k < group.length; k++) values[group[k].name] = lists[k];
    }
    return values;
  };
}

/** Undefined for a parameter that stays nominal. */
function drawerOf(
  row: Parameter,
  setting: number | Range | undefined,
  settings: Randomization,
  file: PhysicsKeys | undefined,
): DrawValue | undefined {
  const [low, high = low] = [setting ?? 0].flat();
  const isCalledFor = row.drawnWith ? Boolean(settings[row.drawnWith as ParameterName]) : row.draw === "seed";
  const own = Array.from({ length: row.width }, (_, i) => fileValue(file, row, i));
  const fromFile = own.some((value) => value !== undefined);
  if (row.draw === "seed") return isCalledFor ? (random) => random.uniform() : undefined;
  if (row.draw === "normal") return setting || isCalledFor ? (random) => random.normal(low) : undefined;
  if (row.draw === "file") {
    // The file gives the mean, with the factor on it.
    const [least, most] = (settings[row.times as ParameterName] ?? [1, 1]) as Range;
    return fromFile
      ? (_, i) => (own[i] === undefined ? row.nominal : (2 * own[i]) / (least + most))
      : undefined;
  }
  if (setting === undefined) return fromFile ? (_, i) => own[i] ?? row.nominal : undefined;
  if (row.draw === "given") return (_, i) => (i === 0 ? low : high);
  if (row.draw === "whole range") return (random) => random.integer(low, high);
  if (row.draw === "log range") return (random) => Math.exp(random.uniform(Math.log(low), Math.log(high)));
  return (random, i) => {
    if (own[i] === undefined) return random.uniform(low, high);
    if (high === 0) return own[i];
    // The range is scaled so that its middle is the robot's own value.
    const value = random.uniform(low, high) * ((2 * own[i]) / (low + high));
    return row.width > 1 ? clamp(value, ...row.bounds) : value;
  };
}
