/** One robot's own physical values. What a file leaves out, or gives as null, keeps the simulator's value. */

import { z } from "zod";
import { MODEL_NAMES } from "../robot/config.js";
import { ROBOT_JOINTS } from "../robot/observation.js";
import { NOMINAL_PHYSICS, type PairFriction, type Physics } from "../robot/physics.js";
import { type RobotBuild, robotFor } from "../robot/scene.js";
import { type Input, number, oneOf, refuse, section, validate } from "./schema.js";

export const PHYSICS_FORMAT = 1;

const between = (low: number, high: number, unit = ""): z.ZodType<number> =>
  number(`from ${low} to ${high}${unit}`, (value) => value >= low && value <= high);
const coefficient = between(0.01, 3);

/** Both simulators are stable within these bounds, and no TriFinger is outside them. */
export const JOINT_BOUNDS = {
  joint_friction_nm: [0, 0.2],
  joint_damping_nm_s: [0, 0.1],
  rotor_inertia_kg_m2: [0.00005, 0.005],
  motor_strength: [0.3, 2],
} satisfies Record<string, [number, number]>;
export type JointKey = keyof typeof JOINT_BOUNDS;

export const PHYSICS_VALUES = {
  joint_friction_nm: between(...JOINT_BOUNDS.joint_friction_nm, " N·m"),
  joint_damping_nm_s: between(...JOINT_BOUNDS.joint_damping_nm_s, " N·m·s/rad"),
  rotor_inertia_kg_m2: between(...JOINT_BOUNDS.rotor_inertia_kg_m2, " kg·m²"),
  tip_cube_friction: coefficient,
  link_cube_friction: coefficient,
  cube_table_friction: coefficient,
  finger_table_friction: coefficient,
  cube_barrier_friction: coefficient,
  finger_barrier_friction: coefficient,
};

const JOINT_KEYS = {
  dryFrictionNm: "joint_friction_nm",
  dampingNmSPerRad: "joint_damping_nm_s",
  rotorInertiaKgM2: "rotor_inertia_kg_m2",
  motorStrength: "motor_strength",
} as const;

const FRICTION_KEYS = {
  tipCube: "tip_cube_friction",
  linkCube: "link_cube_friction",
  cubeTable: "cube_table_friction",
  fingerTable: "finger_table_friction",
  cubeBarrier: "cube_barrier_friction",
  fingerBarrier: "finger_barrier_friction",
} as const satisfies Record<keyof PairFriction, string>;

const LIST = `a list of ${ROBOT_JOINTS} values, one for each joint`;
const perJoint = (value: z.ZodType<number>): z.ZodType<(number | null)[] | null | undefined> =>
  z.array(value.nullable(), LIST).length(ROBOT_JOINTS, LIST).nullish();

export const PHYSICS_FILE = section({
  physics_format: number(`${PHYSICS_FORMAT}`, (value) => value === PHYSICS_FORMAT),
  robot_model: oneOf(MODEL_NAMES).optional(),
  joint_friction_nm: perJoint(PHYSICS_VALUES.joint_friction_nm),
  joint_damping_nm_s: perJoint(PHYSICS_VALUES.joint_damping_nm_s),
  rotor_inertia_kg_m2: perJoint(PHYSICS_VALUES.rotor_inertia_kg_m2),
  motor_strength: perJoint(between(...JOINT_BOUNDS.motor_strength)),
  tip_cube_friction: coefficient.nullish(),
  link_cube_friction: coefficient.nullish(),
  cube_table_friction: coefficient.nullish(),
  finger_table_friction: coefficient.nullish(),
  cube_barrier_friction: coefficient.nullish(),
  finger_barrier_friction: coefficient.nullish(),
});
export type PhysicsKeys = z.output<typeof PHYSICS_FILE>;
export type PhysicsKey = Exclude<keyof PhysicsKeys, "physics_format" | "robot_model">;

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
  const keys = validate(PHYSICS_FILE, input);
  const wanted = robot && robotFor(robot, "a physics file").name;
  if (!wanted || wanted === (keys.robot_model ?? "pro")) return keys;
  const found = keys.robot_model ?? "missing, which means pro";
  return refuse(
    input,
    ["robot_model"],
    `is ${found}, and this robot is ${wanted}; use the file with the model that it is for, or write robot_model: ${wanted} if the values are its own`,
  );
}

/** `choose` gets each of the file's values, or undefined, and may give another. */
export function physicsFrom(
  keys: Partial<PhysicsKeys>,
  choose: (key: PhysicsKey, given: number | undefined) => number | undefined = (_key, given) => given,
): Physics {
  const joints = (name: keyof typeof JOINT_KEYS): number[] =>
    NOMINAL_PHYSICS[name].map(
      (nominal, j) => choose(JOINT_KEYS[name], keys[JOINT_KEYS[name]]?.[j] ?? undefined) ?? nominal,
    );
  const friction = Object.entries(FRICTION_KEYS).map(([pair, key]) => [
    pair,
    choose(key, keys[key] ?? undefined) ?? NOMINAL_PHYSICS.friction[pair as keyof PairFriction],
  ]);
  return {
    friction: Object.fromEntries(friction),
    dryFrictionNm: joints("dryFrictionNm"),
    dampingNmSPerRad: joints("dampingNmSPerRad"),
    rotorInertiaKgM2: joints("rotorInertiaKgM2"),
    motorStrength: joints("motorStrength"),
  };
}
