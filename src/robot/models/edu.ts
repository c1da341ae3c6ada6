/** The TriFingerEdu's dimensions and masses, from its published description. docs/simulation.md says what is ours. */
import type { Arena, RobotModel } from "./model.js";

const LINK_COLOR = "#d8d6d0";
const TIP_RADIUS_M = 0.0095;
const ARENA_RADIUS_M = 0.242;

export const EDU: RobotModel = {
  name: "edu",
  title: "TriFingerEdu",
  fingerBaseM: [0, 0, 0.283],
  fingerYawsRad: [0, (-2 * Math.PI) / 3, (-4 * Math.PI) / 3],
  links: [
    {
      name: "upper",
      originM: [0, 0.0455, 0],
      axis: [0, 1, 0],
      shapes: [{ fromM: [0.0055, 0, 0], toM: [0.0055, 0.16, 0], radiusM: 0.02 }],
      inertial: { massKg: 0.14854, centerM: [0, 0.079, 0], inertia: [410, 30, 410, -50, 0, 0] },
      color: LINK_COLOR,
    },
    {
      name: "middle",
      originM: [-0.014, 0, 0],
      axis: [1, 0, 0],
      shapes: [{ fromM: [-0.0185, 0, -0.005], toM: [-0.0185, 0, -0.162], radiusM: 0.02 }],
      inertial: { massKg: 0.14854, centerM: [-0.019, 0, -0.079], inertia: [410, 410, 30, 0, 50, 0] },
      color: LINK_COLOR,
    },
    {
      name: "lower",
      originM: [-0.03745, 0, -0.16],
      axis: [1, 0, 0],
      shapes: [
        { fromM: [-0.008, 0, 0], toM: [-0.008, 0, -0.145], radiusM: 0.007 },
        { fromM: [-0.008, -0.007, 0.007], toM: [-0.008, 0, -0.04], radiusM: 0.007 },
        { fromM: [-0.008, 0.007, 0.007], toM: [-0.008, 0, -0.04], radiusM: 0.007 },
      ],
      // The description rounds zz to 0, which no body has. This is that of a rod of the link's mass and thickness.
      inertial: { massKg: 0.0307, centerM: [-0.009, 0, -0.089], inertia: [120, 120, 0.75, 0, 0, 0] },
      color: LINK_COLOR,
    },
    {
      name: "tip",
      originM: [-0.008, 0, -0.16],
      shapes: [{ fromM: [0, 0, 0], toM: [0, 0, 0], radiusM: TIP_RADIUS_M }],
      inertial: { massKg: 0.01, centerM: [0, 0, 0], inertia: [0.17, 0.17, 0.17, 0, 0, 0] },
      color: "#545c5e",
    },
  ],
  tipRadiusM: TIP_RADIUS_M,
  // Not published. These lie beyond the soft limits, and less than a motor's turn beyond one robot's encoder indices.
  endStopsRad: [1.9, 1.63, 3.3],
};

export const EDU_ARENA: Arena = {
  radiusM: ARENA_RADIUS_M,
  barrierProfile: [
    { radiusM: ARENA_RADIUS_M, heightM: 0 },
    { radiusM: ARENA_RADIUS_M, heightM: 0.25 },
  ],
  barrierThicknessM: 0.02,
  tableColor: "#353a32",
  barrierColor: "#8f8d95",
  // Midway between the fingers, and inside the wall, which then hides nothing.
  cameraPositionsM: [
    [0.2, 0.1155, 0.5],
    [0, -0.231, 0.5],
    [-0.2, 0.1155, 0.5],
  ],
};
