import type { Action } from "./action.js";
import type { SafetyLimits } from "./config.js";
import type { Observation } from "./observation.js";

/** Turns the action a client wants into the one the motors get. Writes into `applied`; allocates nothing. */
export function applySafety(
  desired: Action,
  measured: Observation,
  limits: SafetyLimits,
  applied: Action,
): void {
  const jointCount = applied.torque.length;
  const max = limits.maxTorqueNm;
  let anyTarget = false;

  for (let j = 0; j < jointCount; j++) {
    const q = measured.position[j];
    const v = measured.velocity[j];
    const lower = limits.softLowerRad[j];
    const upper = limits.softUpperRad[j];
    let torque = desired.torque[j];
    let target = clamp(desired.position[j], lower, upper);
    let kp = desired.positionKp[j];
    let kd = desired.positionKd[j];

    if (q < lower || q > upper) {
      if (q < lower ? torque < 0 : torque > 0) torque = 0;
      if (Number.isNaN(target)) target = q < lower ? lower : upper;
      kp = limits.defaultKp[j];
      kd = limits.defaultKd[j];
    }

    if (!Number.isNaN(target)) {
      anyTarget = true;
      if (Number.isNaN(kp)) kp = limits.defaultKp[j];
      if (Number.isNaN(kd)) kd = limits.defaultKd[j];
      torque += kp * (target - q) - kd * v;
      // Huge but finite gains can overflow to Infinity - Infinity, and no clamp stops a NaN.
      if (Number.isNaN(torque)) torque = 0;
    }

    applied.torque[j] = clamp(clamp(torque, -max, max) - limits.safetyKd[j] * v, -max, max);
    applied.position[j] = target;
    applied.positionKp[j] = kp;
    applied.positionKd[j] = kd;
  }

  if (!anyTarget) return;
  for (let j = 0; j < jointCount; j++) {
    if (Number.isNaN(applied.positionKp[j])) applied.positionKp[j] = limits.defaultKp[j];
    if (Number.isNaN(applied.positionKd[j])) applied.positionKd[j] = limits.defaultKd[j];
  }
}

/** The same torque limit and damping, for homing and parking, which leave the working range on purpose. */
export function withoutPositionLimits(limits: SafetyLimits): SafetyLimits {
  const lower = limits.softLowerRad.map(() => -Infinity);
  const upper = limits.softUpperRad.map(() => Infinity);
  return { ...limits, softLowerRad: lower, softUpperRad: upper, hardLowerRad: lower, hardUpperRad: upper };
}

/** Passes NaN through. */
export function clamp(value: number, lower: number, upper: number): number {
  return Math.min(Math.max(value, lower), upper);
}
