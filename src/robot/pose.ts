/** A rigid body's place in the world frame, whose origin is the table's centre, with z up. */
export interface Pose {
  /** x, y, z in m. */
  readonly position: Float64Array;
  /** Unit quaternion as x, y, z, w. */
  readonly orientation: Float64Array;
}

/** The same, as plain data. */
export type PlainPose = { readonly [Field in keyof Pose]: readonly number[] };

export function createPose(): Pose {
  return { position: new Float64Array(3), orientation: Float64Array.of(0, 0, 0, 1) };
}
