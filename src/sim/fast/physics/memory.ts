import type { Cells } from "../compiler/program.js";
import { add, type Real, sub } from "../compiler/real.js";
import type { SHARED, WORLD } from "../fields.js";

/** One world's fields, and the shared ones. */
export type Memory = Cells<typeof WORLD & typeof SHARED>;

const ROUNDER = 2 ** -10;

/** Rounds a value below 1e-10 to zero. One that decayed for ever would turn subnormal, which many CPUs find slow. */
export const flush = (value: Real): Real => sub(add(value, ROUNDER), ROUNDER);
