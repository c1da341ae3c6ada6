/** From a joint's equations to its four values, or to the reason why the recording does not give them. */
import { JOINT_BOUNDS, type JointKey } from "../config/physics-file.js";
import { clamp } from "../robot/safety.js";
import { EQUATION_S, type JointEquations, TERMS } from "./equations.js";
import { type Regression, regress } from "./regression.js";

export const REASONS = {
  still: "the joint hardly moved",
  contact: "the joint moved only while its finger may have touched something",
  vague: "the motion was too brief, too uniform or too disturbed to tell",
  misfit: "the joint did not move as one of its robot_model can",
} as const;
export type Reason = keyof typeof REASONS;

export type Estimate =
  | { readonly value: number; readonly standardError: number }
  | { readonly value: null; readonly reason: Reason };
export type JointEstimates = Readonly<Record<JointKey, Estimate>>;

export const KEYS = Object.keys(JOINT_BOUNDS) as JointKey[];

/** Each value but the strength is the unknown of a term, over the unknown of `links`. */
const TERM_OF = {
  joint_friction_nm: "direction",
  joint_damping_nm_s: "velocity",
  rotor_inertia_kg_m2: "acceleration",
} as const;

/** A value is determined if twice its standard error is within this share of it, or within `NEGLIGIBLE`. */
const TOLERANCE = 0.25;
const NEGLIGIBLE: Readonly<Record<JointKey, number>> = {
  joint_friction_nm: 0.002,
  joint_damping_nm_s: 0.001,
  rotor_inertia_kg_m2: 0,
  motor_strength: 0,
};
/** With less, the standard errors are themselves unreliable. */
const LEAST = { slidingS: 1, blocks: 4 };
/** In standard errors beyond the bounds of a physics file. */
const IMPOSSIBLE = 4;

export function estimateJoint(joint: JointEquations): JointEstimates {
  const each = (estimate: (key: JointKey) => Estimate): JointEstimates =>
    Object.fromEntries(KEYS.map((key) => [key, estimate(key)])) as JointEstimates;
  const none = (reason: Reason): JointEstimates => each(() => ({ value: null, reason }));
  if (joint.sliding * EQUATION_S < LEAST.slidingS) return none("still");
  if (joint.free * EQUATION_S < LEAST.slidingS) return none("contact");
  const equations = joint.list();
  if (new Set(equations.map(({ block }) => block)).size < LEAST.blocks) return none("vague");
  const regression = regress(equations);
  if (KEYS.some((key) => isImpossible(key, regression))) return none("misfit");

  return each((key) => {
    const { value, standardError } = valueFrom(key, regression);
    const bounded = clamp(value, ...JOINT_BOUNDS[key]);
    const doubt = 2 * standardError + Math.abs(value - bounded);
    if (!(doubt <= Math.max(TOLERANCE * bounded, NEGLIGIBLE[key]))) return { value: null, reason: "vague" };
    return { value: Number(bounded.toPrecision(3)), standardError };
  });
}

function valueFrom(
  key: JointKey,
  { unknowns, standardError }: Regression,
): { value: number; standardError: number } {
  const [weakness] = unknowns;
  const term = key === "motor_strength" ? undefined : TERMS.indexOf(TERM_OF[key]);
  const value = (term === undefined ? 1 : unknowns[term]) / weakness;
  const gradient = TERMS.map((_, i) => (i === 0 ? -value : Number(i === term)) / weakness);
  return { value, standardError: standardError(gradient) };
}

function isImpossible(key: JointKey, regression: Regression): boolean {
  const [low, high] = JOINT_BOUNDS[key];
  if (key === "motor_strength") {
    // Judged by its inverse, which stays finite for links that weigh nothing.
    const [weakness] = regression.unknowns;
    const error = regression.standardError(TERMS.map((_, i) => Number(i === 0)));
    return Math.abs(weakness - clamp(weakness, 1 / high, 1 / low)) > IMPOSSIBLE * error;
  }
  // A rotor's inertia is a small part of a link's, so a slight error in the masses can make it negative.
  if (key === "rotor_inertia_kg_m2") return false;
  const { value, standardError } = valueFrom(key, regression);
  return Math.abs(value - clamp(value, low, high)) > IMPOSSIBLE * standardError + NEGLIGIBLE[key];
}
