/** A joint's motor and belt. MuJoCo's worlds have the same in `Drives`, and tests hold the two equal. */

import { add, type Condition, div, less, mul, type Real, select, sub } from "../../../compute/real.js";
import { when } from "../../../compute/statements.js";
import { BELT_DAMPING_NM_S_PER_RAD, PULLEY_INERTIA_KG_M2 } from "../../../robot/physics.js";
import { flush, type Memory } from "./memory.js";

const hasBelt = (memory: Memory, j: number): Condition =>
  less(0, memory.parameter("belt_stiffness_nm_per_rad", j));

/** Adds the motor's torque to the joint's load. Returns the inertia that turns rigidly with the joint. */
export function driveJoint(memory: Memory, j: number, velocity: Real, periodS: Real): Real {
  const torque = mul(memory.torque[j].get(), memory.parameter("joint_motor_strength", j));
  const [elastic, rotorInertia] = [hasBelt(memory, j), memory.parameter("rotor_inertia_kg_m2", j)];
  memory.jointLoad[j].add(select(elastic, 0, torque));
  when(elastic, () => {
    const slip = sub(memory.rotorVelocity[j].get(), velocity);
    const belt = add(
      mul(memory.parameter("belt_stiffness_nm_per_rad", j), memory.stretch[j].get()),
      mul(BELT_DAMPING_NM_S_PER_RAD, slip),
    );
    memory.rotorVelocity[j].set(
      flush(add(memory.rotorVelocity[j].get(), div(mul(periodS, sub(torque, belt)), rotorInertia))),
    );
    memory.jointLoad[j].add(belt);
  });
  return select(elastic, PULLEY_INERTIA_KG_M2, rotorInertia);
}

/** Follows the joint's step. */
export function stretchBelt(memory: Memory, j: number, velocity: Real, periodS: Real): void {
  const rotor = select(hasBelt(memory, j), memory.rotorVelocity[j].get(), velocity);
  memory.rotorVelocity[j].set(rotor);
  memory.stretch[j].add(mul(periodS, sub(rotor, velocity)));
}
