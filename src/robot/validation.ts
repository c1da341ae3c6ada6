import { InvalidArgumentError, LimitExceededError } from "../common/errors.js";
import type { ActionInput } from "./action.js";
import type { SafetyLimits } from "./config.js";
import { describeJoint } from "./joints.js";
import type { Observation } from "./observation.js";

interface Rule {
  accepts(value: number): boolean;
  readonly advice: string;
}

const FINITE: Rule = { accepts: Number.isFinite, advice: "values must be finite" };
const TORQUE: Rule = { accepts: Number.isFinite, advice: "torques must be finite (use 0 for none)" };
const TARGET: Rule = {
  accepts: (value) => Math.abs(value) !== Infinity,
  advice: "positions must be finite (use NaN for no target)",
};
const GAIN: Rule = {
  accepts: (value) => !(value < 0 || value === Infinity),
  advice: "gains must be finite and not negative (use NaN for the default)",
};

export const MAX_BATCH = 10_000;

export function tooManyActions(count: number): Error {
  return new LimitExceededError(`${count} actions are too many; send at most ${MAX_BATCH} per call`);
}

/** Refuses an action that must not be queued. `index` is its place in a batch. */
export function checkAction(action: ActionInput, jointCount: number, index?: number): void {
  const problem =
    findInField("torque", action.torque, jointCount, TORQUE) ??
    findInField("position", action.position, jointCount, TARGET) ??
    findInField("position_kp", action.positionKp, jointCount, GAIN) ??
    findInField("position_kd", action.positionKd, jointCount, GAIN);
  if (problem) throw new InvalidArgumentError(index === undefined ? problem : `actions[${index}].${problem}`);
}

/** Refuses anything but `length` finite values. */
export function checkVector(name: string, values: ArrayLike<number>, length: number): void {
  const problem = findProblem(name, values, length, FINITE);
  if (problem) throw new InvalidArgumentError(problem);
}

function findInField(
  name: string,
  values: ArrayLike<number> | undefined,
  length: number,
  rule: Rule,
): string | undefined {
  return values?.length ? findProblem(name, values, length, rule) : undefined;
}

function findProblem(
  name: string,
  values: ArrayLike<number>,
  length: number,
  rule: Rule,
): string | undefined {
  if (values.length !== length) return `${name} has ${values.length} values; this robot needs ${length}`;
  for (let i = 0; i < length; i++) {
    if (!rule.accepts(values[i])) return `${name}[${i}] is ${values[i]}; ${rule.advice}`;
  }
  return undefined;
}

/** Why the robot must stop at this measurement, if it must. Allocates only when it has an answer. */
export function findMeasurementFault(measured: Observation, limits: SafetyLimits): string | undefined {
  const nonFinite =
    findNonFinite("position", measured.position) ??
    findNonFinite("velocity", measured.velocity) ??
    findNonFinite("torque", measured.torque) ??
    findNonFinite("tip_force", measured.tipForce);
  if (nonFinite !== undefined) return nonFinite;

  const jointCount = measured.position.length;
  for (let j = 0; j < jointCount; j++) {
    const q = measured.position[j];
    const lower = limits.hardLowerRad[j];
    const upper = limits.hardUpperRad[j];
    if (q < lower || q > upper) {
      return `${describeJoint(j, jointCount)} is at ${q.toFixed(3)} rad, outside its hard limits ${lower} to ${upper}`;
    }
  }
  return undefined;
}

function findNonFinite(name: string, values: Float64Array): string | undefined {
  for (let i = 0; i < values.length; i++) {
    if (!Number.isFinite(values[i])) return `the measured ${name}[${i}] is ${values[i]}`;
  }
  return undefined;
}
