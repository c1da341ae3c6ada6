import type { Randomization } from "./randomization.js";

/** What `randomization: "real"` means. `bench/fit_real.py` fitted it, and docs/real-robot.md says to what. */
export const REAL_ROBOTS: Randomization = {};
