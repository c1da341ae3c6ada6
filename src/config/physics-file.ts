/** One robot's own physical values. What a file leaves out, or gives as null, keeps the simulator's value. */
import { z } from "zod";
import { MODEL_NAMES, type ModelName } from "../robot/config.js";
import { PARAMETER_ROWS, type PARAMETERS, type Parameter, type ParameterName } from "../robot/parameters.js";
import type { Physics } from "../robot/physics.js";
import { type RobotBuild, robotFor } from "../robot/scene.js";
import { physicsOf } from "../robot/start-parameters.js";
import { type Input, number, oneOf, refuse, section, validate } from "./schema.js";

export const PHYSICS_FORMAT = 1;

type FileRow = Extract<(typeof PARAMETERS)[ParameterName], { fileKey: string }>;
type FrictionKey = Extract<FileRow, { width: 1 }>["fileKey"];
export type JointKey = Exclude<FileRow["fileKey"], FrictionKey>;

export type PhysicsKeys = { physics_format: number; robot_model?: ModelName } & {
  [Key in JointKey]?: (number | null)[] | null;
} & {
  [Key in FrictionKey]?: number | null;
};

/** The joints' lists come first. */
const FILE_ROWS = PARAMETER_ROWS.filter(([, { fileKey }]) => fileKey).toSorted(
  ([, a], [, b]) => b.width - a.width,
);

export const JOINT_BOUNDS = Object.fromEntries(
  FILE_ROWS.filter(([, { width }]) => width > 1).map(([, { fileKey, bounds }]) => [fileKey, bounds]),
) as Record<JointKey, Parameter["bounds"]>;

/** One number that a user writes for a parameter. */
export function withinBounds({ bounds: [low, high], unit }: Parameter): z.ZodType<number> {
  return number(`from ${low} to ${high} ${unit}`.trim(), (value) => value >= low && value <= high);
}

function schemaOf(row: Parameter): z.ZodType {
  const list = `a list of ${row.width} values, one for each joint`;
  return row.width === 1
    ? withinBounds(row)
    : z.array(withinBounds(row).nullable(), list).length(row.width, list);
}

export const PHYSICS_FILE = section({
  physics_format: number(`${PHYSICS_FORMAT}`, (value) => value === PHYSICS_FORMAT),
  robot_model: oneOf(MODEL_NAMES).optional(),
  ...Object.fromEntries(FILE_ROWS.map(([, row]) => [row.fileKey, schemaOf(row).nullish()])),
});

/** Refuses a file that is not for `robot`, if that is given. A file that names no model is a TriFingerPro's. */
export function parsePhysics(input: Input, robot?: RobotBuild): PhysicsKeys {
  // First, because a later format may have keys that this one lacks.
  const { physics_format: format } = Object(input.value);
  if (typeof format === "number" && format > PHYSICS_FORMAT) {
    refuse(
      input,
      ["physics_format"],
      `is ${format}, and this release reads ${PHYSICS_FORMAT}; upgrade trifinger-rpc`,
    );
  }
  const keys = validate(PHYSICS_FILE, input) as PhysicsKeys;
  const wanted = robot && robotFor(robot, "a physics file").name;
  if (!wanted || wanted === (keys.robot_model ?? "pro")) return keys;
  const found = keys.robot_model ?? "missing, which means pro";
  return refuse(
    input,
    ["robot_model"],
    `is ${found}, and this robot is ${wanted}; use the file with the model that it is for, or write robot_model: ${wanted} if the values are its own`,
  );
}

/** What a file says of one of a parameter's values, if anything. */
export function fileValue(
  file: Partial<PhysicsKeys> | undefined,
  { fileKey }: Parameter,
  i: number,
): number | undefined {
  const given = fileKey === undefined ? undefined : file?.[fileKey as FileRow["fileKey"]];
  return (Array.isArray(given) ? given[i] : given) ?? undefined;
}

export function physicsFrom(file: Partial<PhysicsKeys>): Physics {
  const values = FILE_ROWS.map(([name, row]) => [
    name,
    Array.from({ length: row.width }, (_, i) => fileValue(file, row, i) ?? row.nominal),
  ]);
  return physicsOf(Object.fromEntries(values));
}
