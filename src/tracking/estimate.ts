import type { PlainPose } from "../robot/pose.js";

export interface Estimate extends PlainPose {
  /** From 0 to 1. */
  readonly confidence: number;
}

/** From here up a pose counts as found, as in the original robots' software. */
export const CONFIDENT = 0.75;
