/** The option `randomization`: a key for each row of the table of parameters, and the presets. */
import { z } from "zod";
import { PARAMETER_ROWS, PARAMETERS, type Parameter, type ParameterName } from "../robot/parameters.js";
import { fileValue, type PhysicsKeys, withinBounds } from "./physics-file.js";
import { REAL_ROBOTS } from "./real-robots.js";
import { refuse, section, wholeNumber } from "./schema.js";

export type Range = readonly [number, number];

/** What is absent is not randomized. */
export type Randomization = { readonly [Name in ParameterName]?: number | Range } & {
  readonly image_variation?: boolean;
};

function schemaOf(row: Parameter): z.ZodType {
  const value = row.draw === "whole range" ? wholeNumber(...row.bounds) : withinBounds(row);
  if (row.draw === "normal" || (row.draw === "given" && row.width === 1)) return value;
  const wanted = "a number, or [low, high] with low not above high";
  const range = z.tuple([value, value], wanted).refine(([low, high]) => low <= high, wanted);
  return z.preprocess((given) => (typeof given === "number" ? [given, given] : given), range);
}

const KEYS = PARAMETER_ROWS.filter(([, { draw }]) => draw !== "seed" && draw !== "file");

export const RANDOMIZATION = section({
  ...Object.fromEntries(KEYS.map(([name, row]) => [name, schemaOf(row).optional()])),
  image_variation: z.boolean("true or false").optional(),
});

/** What `randomization: true` means. Moderate guesses, not fitted to a real robot. */
function defaultRandomization(actionDelaySteps: number): Randomization {
  return {
    link_mass: [0.9, 1.1],
    object_mass: [0.8, 1.2],
    friction: [0.7, 1.3],
    motor_strength: [0.9, 1.1],
    action_delay_steps: [actionDelaySteps, actionDelaySteps + 3],
    camera_delay_steps: [70, 99],
    position_noise_rad: 0.002,
    velocity_noise_rad_s: 0.05,
    torque_noise_nm: 0.005,
    tip_force_noise: 0.02,
    object_position_noise_m: 0.002,
    object_orientation_noise_rad: 0.02,
  };
}

/** Spells out `true`, `"real"`, and a dictionary that starts from one of them, in which null removes a key. */
export function expandRandomization(setting: unknown, actionDelaySteps: number): unknown {
  const preset = (name: unknown, path: string[]): Randomization => {
    if (name === true) return defaultRandomization(actionDelaySteps);
    if (name === "real") return REAL_ROBOTS;
    if (name === false || name === undefined || name === null) return {};
    const wanted = path.length > 1 ? 'true or "real"' : 'true, "real" or a dictionary';
    return refuse({ value: setting }, path, `is ${JSON.stringify(name).slice(0, 60)}; it must be ${wanted}`);
  };
  if (typeof setting !== "object" || setting === null || Array.isArray(setting))
    return preset(setting, ["randomization"]);
  const { base, ...own }: Record<string, unknown> = { ...setting };
  const entries = Object.entries({ ...preset(base, ["randomization", "base"]), ...own });
  return Object.fromEntries(
    entries.filter(([key, value]) => value !== null || !(key in RANDOMIZATION.shape)),
  );
}

/** A rotor inertia from a file was fitted with rigid belts, and so has their effect in it already. */
export function hasRigidBelts(file: PhysicsKeys | undefined): boolean {
  const row = PARAMETERS.rotor_inertia_kg_m2;
  return Array.from({ length: row.width }, (_, j) => fileValue(file, row, j)).some(Boolean);
}
