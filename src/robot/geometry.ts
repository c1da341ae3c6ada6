// The TriFingerPro's dimensions, from its published description. Kinematics, physics and drawing all read these.

export type Vector3 = readonly [number, number, number];

/** All points within `radiusM` of a line segment. A sphere if the two ends are the same. */
export interface Capsule {
  readonly fromM: Vector3;
  readonly toM: Vector3;
  readonly radiusM: number;
}

/** One rigid part of a finger. At zero angles all of a finger's frames are aligned. */
export interface Link {
  readonly name: "upper" | "middle" | "lower" | "tip";
  /** In the frame of the link before it. */
  readonly originM: Vector3;
  /** Of the joint at the origin. Absent if the link is fixed to the one before it. */
  readonly axis?: Vector3;
  /** In the link's own frame. */
  readonly shapes: readonly Capsule[];
  /** Joins it to the link before, in pictures. It lies between two links, so the physics does without it. */
  readonly axle?: Capsule;
  readonly color: string;
}

/** Where all three fingers start. The table is z = 0. */
export const FINGER_BASE_M: Vector3 = [0, 0, 0.29];
/** How far each finger is turned about z. */
export const FINGER_YAWS_RAD: Vector3 = [0, (-2 * Math.PI) / 3, (-4 * Math.PI) / 3];
export const MIDDLE_ORIGIN_M: Vector3 = [0.01685, 0.0505, 0];
export const LOWER_ORIGIN_M: Vector3 = [0.05015, 0, -0.16];
export const TIP_ORIGIN_M: Vector3 = [0.019, 0, -0.16];
export const TIP_RADIUS_M = 0.01;
/** A simulated fingertip sensor feels the contacts within this distance of the tip's centre. */
export const TIP_SENSOR_RADIUS_M = 1.1 * TIP_RADIUS_M;

const LINK_COLOR = "#cdc3c2";

/** From the base to the tip. A link that is wider than it is thick has capsules side by side. */
export const FINGER_LINKS: readonly Link[] = [
  {
    name: "upper",
    originM: [0, 0, 0],
    axis: [0, 1, 0],
    shapes: [-0.01, 0.01].map((z) => ({ fromM: [0.004, 0.036, z], toM: [0.004, 0.228, z], radiusM: 0.012 })),
    color: LINK_COLOR,
  },
  {
    name: "middle",
    originM: MIDDLE_ORIGIN_M,
    axle: { fromM: [-0.01, 0, 0], toM: [0.035, 0, 0], radiusM: 0.012 },
    axis: [1, 0, 0],
    shapes: [-0.01, 0.01].map((y) => ({ fromM: [0.038, y, 0], toM: [0.038, y, -0.16], radiusM: 0.012 })),
    color: LINK_COLOR,
  },
  {
    name: "lower",
    originM: LOWER_ORIGIN_M,
    axle: { fromM: [-0.01, 0, 0], toM: [0.017, 0, 0], radiusM: 0.01 },
    axis: [1, 0, 0],
    shapes: [
      { fromM: [0.019, 0, 0], toM: [0.019, 0, -0.1385], radiusM: 0.0085 },
      { fromM: [0.019, -0.0135, 0], toM: [0.019, -0.001, -0.075], radiusM: 0.008 },
      { fromM: [0.019, 0.0135, 0], toM: [0.019, 0.001, -0.075], radiusM: 0.008 },
    ],
    color: LINK_COLOR,
  },
  {
    name: "tip",
    originM: TIP_ORIGIN_M,
    shapes: [
      { fromM: [0, 0, 0], toM: [0, 0, 0], radiusM: TIP_RADIUS_M },
      { fromM: [0, 0, 0.005], toM: [0, 0, 0.0215], radiusM: 0.0085 },
    ],
    color: "#545c5e",
  },
];

export function drawnShapes({ shapes, axle }: Link): readonly Capsule[] {
  return axle ? [...shapes, axle] : shapes;
}

/** The upper, middle and lower joint each stop at plus and minus this angle. */
export const END_STOPS_RAD: Vector3 = [2.136, 2.442, 2.71];

export const ARENA_RADIUS_M = 0.195;
export const TABLE_COLOR = "#353a32";
export const BARRIER_COLOR = "#8f8d95";

/** The barrier's inner face is this line turned about z: an upright ring, then a cone. */
export const BARRIER_PROFILE: readonly { readonly radiusM: number; readonly heightM: number }[] = [
  { radiusM: ARENA_RADIUS_M, heightM: 0 },
  { radiusM: ARENA_RADIUS_M, heightM: 0.03 },
  { radiusM: 0.278, heightM: 0.175 },
];

export const BARRIER_THICKNESS_M = 0.02;

export const CUBE_WIDTH_M = 0.065;

/** Each face by its outward normal in the cube's frame. */
export const CUBE_FACES: readonly { readonly normal: Vector3; readonly color: string }[] = [
  { normal: [1, 0, 0], color: "#ff0000" },
  { normal: [-1, 0, 0], color: "#ff00ff" },
  { normal: [0, 1, 0], color: "#00ff00" },
  { normal: [0, -1, 0], color: "#ffff00" },
  { normal: [0, 0, 1], color: "#0000ff" },
  { normal: [0, 0, -1], color: "#00ffff" },
];
