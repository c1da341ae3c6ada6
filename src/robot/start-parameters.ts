/** Between a world's parameters and a `WorldStart`, which is how drivers, plug-ins and recordings know them. */

import { type ParameterName, type ParameterValues, parameterOf, seedOf } from "./parameters.js";
import { NOMINAL_PHYSICS, type Physics } from "./physics.js";
import type { WorldStart } from "./world-start.js";

const SCALES = { linkMass: "link_mass", objectMass: "object_mass", friction: "friction" } as const;
const PAIRS = {
  tipCube: "tip_cube_friction",
  linkCube: "link_cube_friction",
  cubeTable: "cube_table_friction",
  fingerTable: "finger_table_friction",
  cubeBarrier: "cube_barrier_friction",
  fingerBarrier: "finger_barrier_friction",
} as const;
const JOINTS = {
  dryFrictionNm: "joint_friction_nm",
  dampingNmSPerRad: "joint_damping_nm_s",
  rotorInertiaKgM2: "rotor_inertia_kg_m2",
  motorStrength: "joint_motor_strength",
  beltNmPerRad: "belt_stiffness_nm_per_rad",
} as const;

type Names<Key extends string> = Readonly<Record<Key, ParameterName>>;
const entriesOf = <Key extends string>(names: Names<Key>): [Key, ParameterName][] =>
  Object.entries(names) as [Key, ParameterName][];

function scalars<Key extends string>(names: Names<Key>, values: ParameterValues): Record<Key, number> {
  const entries = entriesOf(names).map(([key, name]) => [key, parameterOf(values, name)]);
  return Object.fromEntries(entries);
}

export function physicsOf(values: ParameterValues): Physics {
  const lists = entriesOf(JOINTS).flatMap(([key, name]) => (values[name] ? [[key, values[name]]] : []));
  const physics: Physics = {
    ...NOMINAL_PHYSICS,
    ...Object.fromEntries(lists),
    friction: scalars(PAIRS, values),
  };
  // A stiffness of 0 means a rigid belt.
  return physics.beltNmPerRad?.[0] === 0 ? { ...physics, beltNmPerRad: undefined } : physics;
}

/** Asks a simulator for no more than it must be able to do. With `hasFile`, the values replace even its own file's. */
export function startOf(values: ParameterValues, hasFile: boolean): WorldStart {
  const hasAny = (names: Names<string>): boolean => Object.values(names).some((name) => values[name]);
  const base = hasFile || hasAny(PAIRS) || hasAny(JOINTS) ? physicsOf(values) : undefined;
  const size = values.object_size && { objectSize: values.object_size[0] };
  const meanSteps = parameterOf(values, "camera_jitter_steps");
  return {
    physics: base || size || hasAny(SCALES) ? { ...scalars(SCALES, values), ...size, base } : undefined,
    motorStrength: parameterOf(values, "motor_strength"),
    cameraDelaySteps: values.camera_delay_steps?.[0],
    cameraJitter:
      meanSteps || values.camera_seed ? { meanSteps, seed: seedOf(values, "camera_seed") } : undefined,
    jointOffsetsRad: values.joint_offset_rad,
  };
}

export function parametersOf(start: WorldStart): ParameterValues {
  const { physics, cameraJitter: jitter } = start;
  const named: [ParameterName, number | readonly number[] | undefined][] = [
    ["motor_strength", start.motorStrength],
    ["object_size", physics?.objectSize],
    ["camera_delay_steps", start.cameraDelaySteps],
    ["camera_jitter_steps", jitter?.meanSteps],
    ["camera_seed", jitter && jitter.seed / 2 ** 31],
    ["joint_offset_rad", start.jointOffsetsRad],
  ];
  for (const [key, name] of entriesOf(SCALES)) named.push([name, physics?.[key]]);
  for (const [key, name] of entriesOf(PAIRS)) named.push([name, physics?.base?.friction[key]]);
  for (const [key, name] of entriesOf(JOINTS)) named.push([name, physics?.base?.[key]]);
  return Object.fromEntries(
    named.flatMap(([name, value]) => (value === undefined ? [] : [[name, [value].flat()]])),
  );
}
