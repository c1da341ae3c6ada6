import type { MjModel } from "@mujoco/mujoco";
import { PULLEY_INERTIA_KG_M2 } from "../../robot/physics.js";
import type { PhysicsScales } from "../../robot/world-start.js";
import { FRICTION_GROUPS } from "./model.js";

/** Writes a world's own physics into its copy of a model. With `base`, the model must have two arenas. */
export function varyModel(nominal: MjModel, scales: PhysicsScales, objectCount: number, out: MjModel): void {
  const { base } = scales;
  // The objects are the last bodies.
  const firstObject = nominal.nbody - objectCount;
  const massScale = (body: number): number => (body >= firstObject ? scales.objectMass : scales.linkMass);
  out.body_mass.set(nominal.body_mass.map((kg: number, body: number) => kg * massScale(body)));
  out.body_inertia.set(
    nominal.body_inertia.map((inertia: number, i: number) => inertia * massScale(Math.floor(i / 3))),
  );

  // Each shape has three coefficients, of which the first is for sliding.
  const friction: Float64Array = nominal.geom_friction.slice();
  if (base) {
    const { geom_group: groups, geom_bodyid: bodies } = nominal;
    for (let geom = 0; geom < nominal.ngeom; geom++) {
      if (bodies[geom] < firstObject) friction[3 * geom] = base.friction[FRICTION_GROUPS[groups[geom]]];
    }
    out.dof_frictionloss.set(base.dryFrictionNm);
    out.dof_damping.set(base.dampingNmSPerRad);
    out.dof_armature.set(base.beltNmPerRad?.map(() => PULLEY_INERTIA_KG_M2) ?? base.rotorInertiaKgM2);
  }
  out.geom_friction.set(friction.map((value) => value * scales.friction));
}
