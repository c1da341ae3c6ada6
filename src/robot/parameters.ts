/**
 * All that may differ from one simulated world to the next, as one table. The option `randomization`, physics files,
 * the kernel's cells and the manual's table follow from it.
 */
import { ROBOT_JOINTS, TIP_READING_AT_REST } from "./observation.js";
import { FRICTION, JOINT_DAMPING_NM_S_PER_RAD, ROTOR_INERTIA_KG_M2 } from "./physics.js";

/**
 * What a parameter's key in `randomization` holds, and how an episode's values follow from it.
 * - `range`, `log range` and `whole range`: `[low, high]`, from which each value is drawn.
 * - `normal`: a standard deviation, with which each value is drawn around 0.
 * - `given`: the values themselves.
 * - `seed` and `file`: there is no such key. A seed is drawn from 0 to 1.
 */
export type Draw = "range" | "log range" | "whole range" | "normal" | "given" | "seed" | "file";

export interface Parameter {
  readonly meaning: string;
  readonly unit: string;
  /** How many values a world has. */
  readonly width: number;
  readonly nominal: number;
  /** Of what users may write. */
  readonly bounds: readonly [number, number];
  readonly draw: Draw;
  /** Its key in a physics file, if it may be there. */
  readonly fileKey?: string;
  /** The parameter that is a further factor on this one. */
  readonly times?: string;
  /** Each value is drawn right after the same one of the row before. */
  readonly alongside?: true;
  /** It takes its random numbers whenever this other key is set. */
  readonly drawnWith?: string;
}

const factor = { unit: "", width: 1, nominal: 1, bounds: [0.1, 10], draw: "range" } as const;
const coefficient = { unit: "", width: 1, bounds: [0.01, 3], draw: "range", times: "friction" } as const;
const perJoint = { width: ROBOT_JOINTS, draw: "range" } as const;
const steps = { unit: "steps", width: 1, draw: "whole range" } as const;
const noise = { width: 1, nominal: 0, bounds: [0, 1], draw: "given" } as const;
const bias = { width: 3, nominal: 0, bounds: [0, 1], draw: "normal" } as const;
const seed = { unit: "", width: 1, nominal: 0, bounds: [0, 1], draw: "seed" } as const;

/** Values are drawn in this order, and only for keys that are set. So a row at the end changes no seed's episode. */
// biome-ignore format: a table
export const PARAMETERS = {
  action_delay_steps: { ...steps, nominal: 0, bounds: [0, 999], meaning: "For how long the previous action still applies; at most `step_size` − 1. Default: the task's" },
  link_mass: { ...factor, meaning: "Factor on the links' mass and inertia" },
  object_mass: { ...factor, meaning: "Factor on the objects' mass and inertia" },
  friction: { ...factor, meaning: "Factor on every contact's friction" },
  tip_cube_friction: { ...coefficient, nominal: FRICTION.tip, fileKey: "tip_cube_friction", meaning: "A fingertip on an object or another finger" },
  link_cube_friction: { ...coefficient, nominal: FRICTION.link, fileKey: "link_cube_friction", meaning: "A link on an object or another finger" },
  cube_table_friction: { ...coefficient, nominal: FRICTION.table, fileKey: "cube_table_friction", meaning: "An object on the table" },
  finger_table_friction: { ...coefficient, nominal: FRICTION.table, fileKey: "finger_table_friction", meaning: "A finger on the table" },
  cube_barrier_friction: { ...coefficient, nominal: FRICTION.barrier, fileKey: "cube_barrier_friction", meaning: "An object on the barrier" },
  finger_barrier_friction: { ...coefficient, nominal: FRICTION.barrier, fileKey: "finger_barrier_friction", meaning: "A finger on the barrier" },
  joint_friction_nm: { ...perJoint, unit: "N·m", nominal: 0, bounds: [0, 0.2], fileKey: "joint_friction_nm", meaning: "Each joint's dry friction" },
  joint_damping_nm_s: { ...perJoint, unit: "N·m·s/rad", nominal: JOINT_DAMPING_NM_S_PER_RAD, bounds: [0, 0.1], fileKey: "joint_damping_nm_s", meaning: "Each joint's viscous friction" },
  rotor_inertia_kg_m2: { ...perJoint, unit: "kg·m²", nominal: ROTOR_INERTIA_KG_M2, bounds: [0.00005, 0.005], fileKey: "rotor_inertia_kg_m2", meaning: "Each rotor's inertia, as its joint feels it" },
  joint_motor_strength: { ...perJoint, unit: "", nominal: 1, bounds: [0.3, 2], draw: "file", fileKey: "motor_strength", times: "motor_strength", meaning: "Factor on each motor's torque" },
  belt_stiffness_nm_per_rad: { ...perJoint, unit: "N·m/rad", nominal: 0, bounds: [10, 100], meaning: "Lets each belt stretch between the rotor, with its encoder, and the joint. Default: rigid" },
  motor_strength: { ...factor, meaning: "Factor on all torques, which the measured torque does not show" },
  camera_delay_steps: { ...steps, nominal: 90, bounds: [0, 199], meaning: "From a frame's capture to its arrival" },
  camera_jitter_steps: { ...noise, unit: "steps", bounds: [0, 50], meaning: "Mean of a further, exponential delay for each frame. The cameras then run free of the robot's steps" },
  camera_seed: { ...seed, drawnWith: "camera_jitter_steps", meaning: "Gives the cameras' phase, and each frame's further delay" },
  joint_offset_rad: { ...bias, unit: "rad", width: ROBOT_JOINTS, bounds: [0, 0.1], meaning: "What each encoder reads above its joint's angle. The safety checks see this too" },
  noise_seed: { ...seed, meaning: "Gives the sensors' noise, and the look of varied images" },
  tip_force_offset: { unit: "", width: 3, nominal: TIP_READING_AT_REST, bounds: [0, 1], draw: "range", meaning: "Each fingertip sensor's reading at rest" },
  tip_force_gain: { unit: "", width: 3, nominal: 1, bounds: [0.01, 10], draw: "log range", alongside: true, meaning: "Factor on the rest of its reading" },
  object_height_bias_m: { unit: "m", width: 1, nominal: 0, bounds: [-0.05, 0.05], draw: "range", meaning: "How much too high the tracker sees an object" },
  object_position_bias_m: { ...bias, unit: "m", drawnWith: "object_orientation_bias_rad", meaning: "The tracker's error along each axis, for a whole episode" },
  object_orientation_bias_rad: { ...bias, unit: "rad", meaning: "The tracker's error about each axis, for a whole episode" },
  object_position_noise_m: { ...noise, unit: "m", meaning: "Along each axis, in each frame" },
  object_orientation_noise_rad: { ...noise, unit: "rad", meaning: "About each axis, in each frame" },
  tracker_confidence: { ...noise, unit: "", width: 2, nominal: 1, meaning: "The range from which each frame's confidence is drawn" },
  tracker_dropout: { ...noise, unit: "", meaning: "Probability that a frame shows the last observed pose again, with 0.9 times its confidence" },
  position_noise_rad: { ...noise, unit: "rad", meaning: "On each joint's angle, in each step" },
  velocity_noise_rad_s: { ...noise, unit: "rad/s", meaning: "On each joint's velocity, in each step" },
  torque_noise_nm: { ...noise, unit: "N·m", meaning: "On each measured torque, in each step" },
  tip_force_noise: { ...noise, unit: "", meaning: "On each fingertip's reading, in each step" },
  object_start_spread: { ...noise, unit: "", nominal: 1, meaning: "Factor on a sampled start's distance from the table's centre" },
  object_size: { ...factor, bounds: [0.5, 1.5], meaning: "Factor on the objects' lengths. Their masses stay" },
} as const satisfies Record<string, Parameter>;

export type ParameterName = keyof typeof PARAMETERS;
export const PARAMETER_ROWS = Object.entries(PARAMETERS) as readonly (readonly [ParameterName, Parameter])[];

/** One world's parameters. What is absent is nominal. Plain data. */
export type ParameterValues = { readonly [Name in ParameterName]?: readonly number[] };

export const parameterOf = (values: ParameterValues, name: ParameterName, i = 0): number =>
  values[name]?.[i] ?? PARAMETERS[name].nominal;

/** A seed as a whole number of 31 bits. */
export const toSeed = (drawn: number): number => Math.floor(drawn * 2 ** 31);
export const seedOf = (values: ParameterValues, name: ParameterName): number =>
  toSeed(parameterOf(values, name));
