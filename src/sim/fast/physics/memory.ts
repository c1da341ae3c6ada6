import type { Cells } from "../../../compute/program.js";
import { add, type Real, sub } from "../../../compute/real.js";
import type { SHARED, WORLD } from "../fields.js";

/** One world's fields, and the shared ones. */
export type Memory = Cells<typeof WORLD & typeof SHARED>;

/** As the encoders read them. */
export const measuredPositions = ({ position, stretch, jointOffset }: Memory): Real[] =>
  position.map((cell, j) => add(cell.get(), stretch[j].get(), jointOffset[j].get()));

const ROUNDER = 2 ** -10;

/** Rounds a value below 1e-10 to zero. One that decayed for ever would turn subnormal, which many CPUs find slow. */
export const flush = (value: Real): Real => sub(add(value, ROUNDER), ROUNDER);
