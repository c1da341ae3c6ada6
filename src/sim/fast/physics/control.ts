/** The one twin of `applySafety`. Tests hold the two equal. */

import {
  add,
  and,
  clamp,
  isNumber,
  less,
  mul,
  neg,
  not,
  or,
  type Real,
  select,
  sub,
} from "../../../compute/real.js";
import { when } from "../../../compute/statements.js";
import { type Memory, measuredPositions } from "./memory.js";

/** Turns the desired action into the torque that the motors get. */
export function control(memory: Memory): void {
  for (const [j, q] of measuredPositions(memory).entries()) applySafety(memory, j, q);
}

function applySafety(memory: Memory, j: number, q: Real): void {
  const { limits } = memory;
  const v = memory.rotorVelocity[j].get();
  const [lower, upper] = [limits.softLowerRad[j].get(), limits.softUpperRad[j].get()];
  const [desired, wanted] = [memory.desired.torque[j].get(), memory.desired.position[j].get()];
  const [below, above] = [less(q, lower), less(upper, q)];
  const outside = or(below, above);

  const outwards = or(and(below, less(desired, 0)), and(above, less(0, desired)));
  const target = clamp(select(isNumber(wanted), wanted, q), lower, upper);
  memory.torque[j].set(desired);
  when(or(outside, isNumber(wanted)), () => {
    const gain = (given: Real, fallback: Real): Real =>
      select(and(not(outside), isNumber(given)), given, fallback);
    const kp = gain(memory.desired.positionKp[j].get(), limits.defaultKp[j].get());
    const kd = gain(memory.desired.positionKd[j].get(), limits.defaultKd[j].get());
    const torque = add(select(outwards, 0, desired), sub(mul(kp, sub(target, q)), mul(kd, v)));
    memory.torque[j].set(select(isNumber(torque), torque, 0));
  });

  const most = memory.maxTorqueNm.get();
  const limit = (torque: Real): Real => clamp(torque, neg(most), most);
  memory.torque[j].set(limit(sub(limit(memory.torque[j].get()), mul(limits.safetyKd[j].get(), v))));
}
