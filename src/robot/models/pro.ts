/** The TriFingerPro's dimensions and masses, from its published description. */
import type { Arena, RobotModel } from "./model.js";

const LINK_COLOR = "#cdc3c2";
const TIP_RADIUS_M = 0.01;
const ARENA_RADIUS_M = 0.195;

export const PRO: RobotModel = {
  name: "pro",
  title: "TriFingerPro",
  fingerBaseM: [0, 0, 0.29],
  fingerYawsRad: [0, (-2 * Math.PI) / 3, (-4 * Math.PI) / 3],
  links: [
    {
      name: "upper",
      originM: [0, 0, 0],
      axis: [0, 1, 0],
      shapes: [-0.01, 0.01].map((z) => ({
        fromM: [0.004, 0.036, z],
        toM: [0.004, 0.228, z],
        radiusM: 0.012,
      })),
      inertial: {
        massKg: 0.26689,
        centerM: [0.006, 0.122, 0],
        inertia: [1023.62, 64.5, 1022.25, 8.89, -0.19, 1.06],
      },
      color: LINK_COLOR,
    },
    {
      name: "middle",
      originM: [0.01685, 0.0505, 0],
      axle: { fromM: [-0.01, 0, 0], toM: [0.035, 0, 0], radiusM: 0.012 },
      axis: [1, 0, 0],
      shapes: [-0.01, 0.01].map((y) => ({ fromM: [0.038, y, 0], toM: [0.038, y, -0.16], radiusM: 0.012 })),
      inertial: {
        massKg: 0.27163,
        centerM: [0.03935, -0.000124, -0.086667],
        inertia: [940.6, 948.24, 75.73, -0.46, -34.79, 1.64],
      },
      color: LINK_COLOR,
    },
    {
      name: "lower",
      originM: [0.05015, 0, -0.16],
      axle: { fromM: [-0.01, 0, 0], toM: [0.017, 0, 0], radiusM: 0.01 },
      axis: [1, 0, 0],
      shapes: [
        { fromM: [0.019, 0, 0], toM: [0.019, 0, -0.1385], radiusM: 0.0085 },
        { fromM: [0.019, -0.0135, 0], toM: [0.019, -0.001, -0.075], radiusM: 0.008 },
        { fromM: [0.019, 0.0135, 0], toM: [0.019, 0.001, -0.075], radiusM: 0.008 },
      ],
      inertial: {
        massKg: 0.05569,
        centerM: [0.016327, -0.000011, -0.042841],
        inertia: [136.26, 133.72, 6.67, 0, -6.62, 0.04],
      },
      color: LINK_COLOR,
    },
    {
      name: "tip",
      originM: [0.019, 0, -0.16],
      shapes: [
        { fromM: [0, 0, 0], toM: [0, 0, 0], radiusM: TIP_RADIUS_M },
        { fromM: [0, 0, 0.005], toM: [0, 0, 0.0215], radiusM: 0.0085 },
      ],
      inertial: { massKg: 0.0092, centerM: [-0.000012, 0, 0.015601], inertia: [1.55, 1.55, 0.32, 0, 0, 0] },
      color: "#545c5e",
    },
  ],
  tipRadiusM: TIP_RADIUS_M,
  endStopsRad: [2.136, 2.442, 2.71],
};

export const PRO_ARENA: Arena = {
  radiusM: ARENA_RADIUS_M,
  barrierProfile: [
    { radiusM: ARENA_RADIUS_M, heightM: 0 },
    { radiusM: ARENA_RADIUS_M, heightM: 0.03 },
    { radiusM: 0.278, heightM: 0.175 },
  ],
  barrierThicknessM: 0.02,
  tableColor: "#353a32",
  barrierColor: "#8f8d95",
  // Rounded from the calibrations of real robots.
  cameraPositionsM: [
    [0.25, 0.25, 0.39],
    [0, -0.27, 0.46],
    [-0.25, 0.25, 0.39],
  ],
};
