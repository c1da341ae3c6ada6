import { z } from "zod";
import type { Random } from "../../compute/random.js";
import {
  JOINT_BOUNDS,
  type JointKey,
  PHYSICS_VALUES,
  type PhysicsKey,
  type PhysicsKeys,
  physicsFrom,
} from "../../config/physics-file.js";
import { number, refuse, section, wholeNumber } from "../../config/schema.js";
import { ROTOR_INERTIA_KG_M2 } from "../../robot/physics.js";
import type { PlainPose } from "../../robot/pose.js";
import { SCENE_JOINTS } from "../../robot/scene.js";
import type { WorldStart } from "../../robot/world-start.js";
import { MAX_FRAME_DELAY_STEPS } from "../../sim/frame-queue.js";
import { REAL_ROBOTS } from "./real-robots.js";

function range(value: z.ZodType<number>): z.ZodOptional<z.ZodType<[number, number]>> {
  const wanted = "[low, high], with low not above high";
  return z
    .tuple([value, value], wanted)
    .refine(([low, high]) => low <= high, wanted)
    .optional();
}
const scale = range(number("a factor from 0.1 to 10", (value) => value >= 0.1 && value <= 10));
const upTo = (most: number, what: string): z.ZodType<number> =>
  number(`${what} from 0 to ${most}`, (value) => value >= 0 && value <= most);
const deviation = upTo(1, "a standard deviation").optional();

/** Ranges are drawn from once per episode. What is absent is not randomized. */
export const RANDOMIZATION = section({
  link_mass: scale,
  object_mass: scale,
  friction: scale,
  motor_strength: scale,
  action_delay_steps: range(wholeNumber(0, 999)),
  camera_delay_steps: range(wholeNumber(0, MAX_FRAME_DELAY_STEPS)),
  position_noise_rad: deviation,
  velocity_noise_rad_s: deviation,
  torque_noise_nm: deviation,
  tip_force_noise: deviation,
  object_position_noise_m: deviation,
  object_orientation_noise_rad: deviation,
  joint_friction_nm: range(PHYSICS_VALUES.joint_friction_nm),
  joint_damping_nm_s: range(PHYSICS_VALUES.joint_damping_nm_s),
  rotor_inertia_kg_m2: range(PHYSICS_VALUES.rotor_inertia_kg_m2),
  tip_cube_friction: range(PHYSICS_VALUES.tip_cube_friction),
  link_cube_friction: range(PHYSICS_VALUES.link_cube_friction),
  cube_table_friction: range(PHYSICS_VALUES.cube_table_friction),
  finger_table_friction: range(PHYSICS_VALUES.finger_table_friction),
  cube_barrier_friction: range(PHYSICS_VALUES.cube_barrier_friction),
  finger_barrier_friction: range(PHYSICS_VALUES.finger_barrier_friction),
  belt_stiffness_nm_per_rad: range(number("from 10 to 100 N·m/rad", (value) => value >= 10 && value <= 100)),
  object_start_spread: upTo(1, "a factor").optional(),
  joint_offset_rad: upTo(0.1, "a standard deviation").optional(),
  camera_jitter_steps: upTo(50, "a mean").optional(),
  object_position_bias_m: deviation,
  object_height_bias_m: range(number("from -0.05 to 0.05", (value) => Math.abs(value) <= 0.05)),
  object_orientation_bias_rad: deviation,
  tracker_dropout: upTo(1, "a probability").optional(),
  tracker_confidence: range(upTo(1, "a confidence")),
  tip_force_offset: range(upTo(1, "a reading")),
  tip_force_gain: range(number("a factor from 0.01 to 10", (value) => value >= 0.01 && value <= 10)),
  image_variation: z.boolean("true or false").optional(),
});
export type Randomization = z.output<typeof RANDOMIZATION>;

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

const MIN_BELT_ROTOR_KG_M2 = 2e-4;
const MAX_BELT_PERIOD_US = 1000;
const PHYSICS_KEYS = Object.keys(PHYSICS_VALUES) as (keyof typeof PHYSICS_VALUES)[];

/** A key that is absent takes no random number, so adding a key to this list changes no seed's episode. */
export function drawWorld(
  settings: Randomization,
  file: PhysicsKeys | undefined,
  random: Random,
): WorldStart {
  const draw = (bounds?: [number, number]): number => (bounds ? random.uniform(...bounds) : 1);
  /** A range is scaled so that its middle is the robot's own value, where that is known. */
  const around = (key: PhysicsKey, own: number | undefined): number | undefined => {
    const bounds = settings[key];
    // That range is one factor on all the motors, and is drawn below.
    if (key === "motor_strength") return own && bounds ? (2 * own) / (bounds[0] + bounds[1]) : own;
    if (!bounds || (own !== undefined && bounds[1] === 0)) return own;
    const value = random.uniform(...bounds) * (own === undefined ? 1 : (2 * own) / (bounds[0] + bounds[1]));
    if (!(key in JOINT_BOUNDS)) return value;
    const [least, most] = JOINT_BOUNDS[key as JointKey];
    return Math.min(Math.max(value, least), most);
  };
  const { link_mass, object_mass, friction, motor_strength, camera_delay_steps } = settings;
  const { joint_offset_rad: offsetRad, camera_jitter_steps: jitter } = settings;
  const belts = beltsOf(settings, file);
  const perJoint = (value: () => number): number[] => Array.from({ length: SCENE_JOINTS }, value);
  const hasBase = file || belts || PHYSICS_KEYS.some((key) => settings[key]);
  const varies = hasBase || link_mass || object_mass || friction;
  return {
    physics: varies
      ? {
          linkMass: draw(link_mass),
          objectMass: draw(object_mass),
          friction: draw(friction),
          base: hasBase
            ? {
                ...physicsFrom(file ?? {}, around),
                beltNmPerRad: belts && perJoint(() => draw(belts)),
              }
            : undefined,
        }
      : undefined,
    motorStrength: draw(motor_strength),
    cameraDelaySteps: camera_delay_steps && random.integer(...camera_delay_steps),
    cameraJitter: jitter ? { meanSteps: jitter, seed: random.integer(0, 2 ** 31 - 1) } : undefined,
    jointOffsetsRad: offsetRad ? perJoint(() => random.normal(offsetRad)) : undefined,
  };
}

/** Moves a sampled start towards the table's centre. */
export function drawnIn(pose: PlainPose | undefined, spread: number | undefined): PlainPose | undefined {
  if (!pose || spread === undefined) return pose;
  const [x, y, z] = pose.position;
  return { ...pose, position: [spread * x, spread * y, z] };
}

/** A rotor inertia from a file was fitted with rigid belts, and so has their effect in it already. */
const beltsOf = (settings: Randomization, file: PhysicsKeys | undefined): [number, number] | undefined =>
  file?.rotor_inertia_kg_m2 ? undefined : settings.belt_stiffness_nm_per_rad;

/** With a lighter rotor or a longer period, the safety damping makes a rotor on its belt ring for ever. */
export function checkBelts(settings: Randomization, file: PhysicsKeys | undefined, periodUs: number): void {
  const [lightest] = settings.rotor_inertia_kg_m2 ?? [ROTOR_INERTIA_KG_M2];
  if (!beltsOf(settings, file) || (lightest >= MIN_BELT_ROTOR_KG_M2 && periodUs <= MAX_BELT_PERIOD_US))
    return;
  const needs = `rotors of at least ${MIN_BELT_ROTOR_KG_M2} kg·m² and a period of at most ${MAX_BELT_PERIOD_US} µs`;
  refuse(
    { value: settings },
    ["randomization", "belt_stiffness_nm_per_rad"],
    `needs ${needs}; set it to null`,
  );
}
