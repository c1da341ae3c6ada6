/** Which of a world's parameters go together, on both simulators. `npm run bench -- stability` searches for gaps in this. */
import { InvalidArgumentError } from "../common/errors.js";
import type { Turn } from "../compute/elementary.js";
import { solve, UNTURNED, ZERO } from "../compute/vector.js";
import type { RobotConfig } from "../robot/config.js";
import type { RobotModel } from "../robot/models/model.js";
import type { SceneObject } from "../robot/objects.js";
import { JOINTS_PER_FINGER, ROBOT_JOINTS } from "../robot/observation.js";
import { PARAMETERS, type ParameterName, type ParameterValues } from "../robot/parameters.js";
import { BELT_DAMPING_NM_S_PER_RAD, PULLEY_INERTIA_KG_M2 } from "../robot/physics.js";
import type { Scene } from "../robot/scene.js";
import { fingerDynamics, segmentsOf } from "./fast/physics/finger-dynamics.js";

/** With a lighter rotor or a longer period, the safety damping makes a rotor on its belt ring for ever. */
const MIN_BELT_ROTOR_KG_M2 = 2e-4;
const MAX_BELT_PERIOD_US = 1000;
/**
 * On the fast simulator, a belt whips a light lower link against whatever it touches, ever faster. These are the most for
 * its rotor's inertia, and for its stiffness times the period's square, over the inertia of that link.
 */
const MAX_ROTOR_RATIO = 18;
const MAX_BELT_RATIO = 0.5;
/** Joints are judged one by one, though each feels the others. Right at its limit, a joint also rings for long. */
const MARGIN = 1.1;

const OF_JOINTS: readonly ParameterName[] = [
  ...(["link_mass", "rotor_inertia_kg_m2", "belt_stiffness_nm_per_rad"] as const),
  ...(["joint_damping_nm_s", "motor_strength", "joint_motor_strength"] as const),
];
/** All that `checkStable` reads. */
export const OF_STABILITY: readonly ParameterName[] = [...OF_JOINTS, "object_size"];

type Joint = Readonly<Record<"linkMass" | "rotor" | "damping" | "stiffness" | "strength", number>>;

/** By their names, since `parameterOf` is too slow for the joints of thousands of worlds. */
const jointOf = (values: ParameterValues, j: number): Joint => ({
  linkMass: values.link_mass?.[0] ?? PARAMETERS.link_mass.nominal,
  rotor: values.rotor_inertia_kg_m2?.[j] ?? PARAMETERS.rotor_inertia_kg_m2.nominal,
  damping: values.joint_damping_nm_s?.[j] ?? PARAMETERS.joint_damping_nm_s.nominal,
  stiffness: values.belt_stiffness_nm_per_rad?.[j] ?? PARAMETERS.belt_stiffness_nm_per_rad.nominal,
  strength:
    (values.motor_strength?.[0] ?? PARAMETERS.motor_strength.nominal) *
    (values.joint_motor_strength?.[j] ?? PARAMETERS.joint_motor_strength.nominal),
});

/**
 * Throws an `InvalidArgumentError` if values that are each within their bounds are unstable together. Its message
 * starts with a parameter's name, after `prefix`.
 */
export function checkStable(
  values: ParameterValues,
  config: RobotConfig,
  scene: Scene,
  prefix = "",
  simulator = "fast",
): void {
  const size = values.object_size?.[0] ?? 1;
  // The objects themselves have been checked already.
  if (size !== 1) checkObjects(scene.objects, size, `${prefix}object_size`);
  if (!OF_JOINTS.some((name) => values[name])) return;
  const least = leastInertias(scene.robot);
  for (let j = 0; j < ROBOT_JOINTS; j++) {
    const joint = jointOf(values, j);
    const linksKgM2 = least[j % JOINTS_PER_FINGER];
    const canWhip = simulator === "fast" && j % JOINTS_PER_FINGER === JOINTS_PER_FINGER - 1;
    const problem =
      findRinging(joint, config, j, linksKgM2) ?? (canWhip && findWhipping(joint, config, j, linksKgM2));
    if (problem) throw new InvalidArgumentError(prefix + problem);
  }
}

/** A fast object could pass through a thinner one within a step. A longer one could jam across the arena. */
export const OBJECT_BOUNDS = { sizeM: [0.008, 0.2], massKg: [0.001, 2] } as const;

/** Throws an `InvalidArgumentError` for an object that the simulators cannot keep stable. `cause` names the factor. */
export function checkObjects(objects: readonly SceneObject[], sizeFactor = 1, cause?: string): void {
  const [[thinnestM, longestM], [lightestKg, heaviestKg]] = [OBJECT_BOUNDS.sizeM, OBJECT_BOUNDS.massKg];
  for (const [i, { sizeM, massKg }] of objects.entries()) {
    const [thinM, longM] = [sizeFactor * Math.min(...sizeM), sizeFactor * Math.max(...sizeM)];
    const problem =
      (!(thinM >= thinnestM) &&
        `too small: it is ${brief(thinM)} m thick, and must be at least ${thinnestM}`) ||
      (!(longM <= longestM) && `too large: it is ${brief(longM)} m long, and must be at most ${longestM}`) ||
      (!(massKg >= lightestKg) &&
        `too light: its mass_kg is ${massKg}, and must be at least ${lightestKg}`) ||
      (!(massKg <= heaviestKg) && `too heavy: its mass_kg is ${massKg}, and must be at most ${heaviestKg}`);
    if (!problem) continue;
    const subject = cause ? `${cause} of ${brief(sizeFactor)} makes objects[${i}]` : `objects[${i}] is`;
    throw new InvalidArgumentError(`${subject} ${problem}`);
  }
}

const brief = (value: number): number => Number(value.toPrecision(3));

/** A damper d and a spring k on an inertia I are stable under explicit steps of h while I > d h / 2 + k h² / 4. */
function findRinging(
  { linkMass, rotor, damping, stiffness, strength }: Joint,
  { limits, timing }: RobotConfig,
  j: number,
  linksKgM2: number,
): string | undefined {
  // A longer period is the configuration's own choice, and no fault of a parameter.
  const periodS = Math.min(timing.periodUs, MAX_BELT_PERIOD_US) / 1e6;
  const perDamper = (MARGIN * periodS) / 2;
  const perSpring = (MARGIN * periodS * periodS) / 4;
  const control = perDamper * (limits.safetyKd[j] + limits.defaultKd[j]) + perSpring * limits.defaultKp[j];
  // The inertia that is to spare on each side of the belt.
  const ofRotor = rotor - strength * control;
  const ofLinks = linkMass * linksKgM2 - perDamper * damping;

  if (stiffness === 0) {
    if (ofRotor + ofLinks > 0) return undefined;
    return `link_mass of ${brief(linkMass)} and rotor_inertia_kg_m2 of ${brief(rotor)} are too light for motor_strength of ${brief(strength)} and joint_damping_nm_s of ${brief(damping)}, so joint ${j} would be unstable; raise one of the first two, or lower one of the others`;
  }
  if (Math.fround(rotor) < Math.fround(MIN_BELT_ROTOR_KG_M2) || timing.periodUs > MAX_BELT_PERIOD_US)
    return `belt_stiffness_nm_per_rad needs rotors of at least ${MIN_BELT_ROTOR_KG_M2} kg·m² and a period of at most ${MAX_BELT_PERIOD_US} µs; set it to null`;
  const belt = perDamper * BELT_DAMPING_NM_S_PER_RAD + perSpring * stiffness;
  const ofJoint = ofLinks + PULLEY_INERTIA_KG_M2;
  if (Math.min(ofRotor, ofJoint) > 0 && ofRotor * ofJoint > belt * (ofRotor + ofJoint)) return undefined;
  return ofRotor < ofJoint
    ? `motor_strength of ${brief(strength)} is too much for rotor_inertia_kg_m2 of ${brief(rotor)} on a belt, so joint ${j} would be unstable; lower the first, raise the second, or do without belt_stiffness_nm_per_rad`
    : `link_mass of ${brief(linkMass)} is too light for belt_stiffness_nm_per_rad of ${brief(stiffness)} and joint_damping_nm_s of ${brief(damping)}, so joint ${j} would be unstable; raise the first, or lower one of the others`;
}

function findWhipping(
  { linkMass, rotor, stiffness }: Joint,
  { timing }: RobotConfig,
  j: number,
  linksKgM2: number,
): string | undefined {
  const needed = Math.max(
    rotor / MAX_ROTOR_RATIO,
    (stiffness * (timing.periodUs / 1e6) ** 2) / MAX_BELT_RATIO,
  );
  if (stiffness === 0 || linkMass * linksKgM2 + PULLEY_INERTIA_KG_M2 >= needed) return undefined;
  return `link_mass of ${brief(linkMass)} is too light for belt_stiffness_nm_per_rad of ${brief(stiffness)} and rotor_inertia_kg_m2 of ${brief(rotor)}, so joint ${j} would be unstable on the fast simulator; raise the first, lower the others, or use MuJoCo`;
}

const known = new WeakMap<RobotModel, number[]>();
const TURNS = Array.from(
  { length: 16 },
  (_, i): Turn => [Math.cos((i * Math.PI) / 8), Math.sin((i * Math.PI) / 8)],
);

/** For each of a finger's joints, the least inertia that the links give it in any posture, while the others turn freely. */
function leastInertias(robot: RobotModel): number[] {
  const found = known.get(robot);
  if (found) return found;
  const segments = segmentsOf(robot);
  const masses = TURNS.flatMap((middle) =>
    TURNS.map((lower) => fingerDynamics(segments, [TURNS[0], middle, lower], ZERO).mass),
  );
  const least = UNTURNED.map(
    (torque, j) => 1 / Math.max(...masses.map((mass) => Number(solve(mass, torque)[j]))),
  );
  known.set(robot, least);
  return least;
}
