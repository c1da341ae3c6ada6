/** What tells one kind of TriFinger from another. Kinematics, physics and drawing all read this. Plain data. */

import type { ModelName } from "../config.js";

export type Vector3 = readonly [number, number, number];

/** All points within `radiusM` of a line segment. A sphere if the two ends are the same. */
export interface Capsule {
  readonly fromM: Vector3;
  readonly toM: Vector3;
  readonly radiusM: number;
}

export interface Inertial {
  readonly massKg: number;
  readonly centerM: Vector3;
  /** xx, yy, zz, xy, xz, yz about the centre of mass, in 1e-6 kg·m². */
  readonly inertia: readonly number[];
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
  readonly inertial: Inertial;
  readonly color: string;
}

export interface RobotModel {
  readonly name: ModelName;
  /** What people call it. */
  readonly title: string;
  /** Where all three fingers start. The table is z = 0. */
  readonly fingerBaseM: Vector3;
  /** How far each finger is turned about z. */
  readonly fingerYawsRad: Vector3;
  /** From the base to the tip. A link that is wider than it is thick has capsules side by side. */
  readonly links: readonly Link[];
  readonly tipRadiusM: number;
  /** The upper, middle and lower joint each stop at plus and minus this angle. */
  readonly endStopsRad: Vector3;
}

export interface Arena {
  readonly radiusM: number;
  /** The barrier's inner face is this line turned about z: an upright ring, and above it perhaps a cone. */
  readonly barrierProfile: readonly { readonly radiusM: number; readonly heightM: number }[];
  readonly barrierThicknessM: number;
  readonly tableColor: string;
  readonly barrierColor: string;
  /** Of camera60, camera180 and camera300, unless a calibration says otherwise. */
  readonly cameraPositionsM: readonly Vector3[];
}

/** A simulated fingertip sensor feels the contacts within this distance of the tip's centre. */
export const tipSensorRadiusM = ({ tipRadiusM }: RobotModel): number => 1.1 * tipRadiusM;

export const drawnShapes = ({ shapes, axle }: Link): readonly Capsule[] =>
  axle ? [...shapes, axle] : shapes;

/** The barrier's inner radius at a height, and how much that grows with each metre. Its top band is taken to go on upwards. */
export function barrierAt({ barrierProfile }: Arena, heightM: number): { radiusM: number; flare: number } {
  const [low, high] = barrierProfile.slice(-2);
  const flare = (high.radiusM - low.radiusM) / (high.heightM - low.heightM);
  return { radiusM: low.radiusM + flare * Math.max(heightM - low.heightM, 0), flare };
}
