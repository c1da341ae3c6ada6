// The published masses of the TriFingerPro and its cube, which both simulators read.

import type { Link, Vector3 } from "../robot/geometry.js";

export interface Inertial {
  readonly massKg: number;
  readonly centerM: Vector3;
  /** xx, yy, zz, xy, xz, yz about the centre of mass, in 1e-6 kg·m². */
  readonly inertia: readonly number[];
}

export const INERTIALS: Record<Link["name"], Inertial> = {
  upper: {
    massKg: 0.26689,
    centerM: [0.006, 0.122, 0],
    inertia: [1023.62, 64.5, 1022.25, 8.89, -0.19, 1.06],
  },
  middle: {
    massKg: 0.27163,
    centerM: [0.03935, -0.000124, -0.086667],
    inertia: [940.6, 948.24, 75.73, -0.46, -34.79, 1.64],
  },
  lower: {
    massKg: 0.05569,
    centerM: [0.016327, -0.000011, -0.042841],
    inertia: [136.26, 133.72, 6.67, 0, -6.62, 0.04],
  },
  tip: { massKg: 0.0092, centerM: [-0.000012, 0, 0.015601], inertia: [1.55, 1.55, 0.32, 0, 0, 0] },
};

export const CUBE_MASS_KG = 0.094;
export const GRAVITY_M_S2 = 9.81;
