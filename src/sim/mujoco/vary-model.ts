import type { MjModel } from "@mujoco/mujoco";
import { PULLEY_INERTIA_KG_M2 } from "../../robot/physics.js";
import type { PhysicsScales } from "../../robot/world-start.js";
import { FRICTION_GROUPS } from "./model.js";

/** Writes a world's own physics into its copy of a model. With `base`, the model must have two arenas. */
export function varyModel(nominal: MjModel, scales: PhysicsScales, objectCount: number, out: MjModel): void {
  const { base, objectSize = 1 } = scales;
  // The objects are the last bodies.
  const firstObject = nominal.nbody - objectCount;
  const massScale = (body: number): number => (body >= firstObject ? scales.objectMass : scales.linkMass);
  out.body_mass.set(nominal.body_mass.map((kg: number, body: number) => kg * massScale(body)));
  const inertiaScale = (body: number): number =>
    massScale(body) * (body >= firstObject ? objectSize ** 2 : 1);
  out.body_inertia.set(
    nominal.body_inertia.map((inertia: number, i: number) => inertia * inertiaScale(Math.floor(i / 3))),
  );
  // Each object has one shape, and collisions are first looked for between the bounds of shapes and bodies.
  for (let body = firstObject; body < nominal.nbody; body++) {
    const [geom, bounds] = [nominal.body_geomadr[body], nominal.body_bvhadr[body]];
    const rows = [
      ["geom_size", geom, 3],
      ["geom_rbound", geom, 1],
      ["geom_aabb", geom, 6],
      ["bvh_aabb", bounds, 6],
    ] as const;
    for (const [name, row, width] of rows) {
      const lengthsM: Float64Array = nominal[name].slice(width * row, width * (row + 1));
      out[name].set(
        lengthsM.map((lengthM) => lengthM * objectSize),
        width * row,
      );
    }
  }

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
  // A pair is a round object on the table. It has five coefficients, of which the first two are for sliding.
  const ofPair = (value: number, i: number): number => (base && i % 5 < 2 ? base.friction.cubeTable : value);
  if (nominal.npair > 0)
    out.pair_friction.set(
      nominal.pair_friction.map((value: number, i: number) => ofPair(value, i) * scales.friction),
    );
}
