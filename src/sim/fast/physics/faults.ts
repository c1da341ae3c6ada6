import { abs, and, indicator, less, max, not, or } from "../../../compute/real.js";
import { getAll } from "../../../compute/statements.js";
import { DIVERGED_SPEED } from "../../checks.js";
import { type Memory, measuredPositions } from "./memory.js";

/** Marks a world that is outside the hard limits or has diverged. The usual checks put it into words. */
export function latchFault(memory: Memory): void {
  const { faulted, limits } = memory;
  const outside = measuredPositions(memory).map((q, j) =>
    or(less(q, limits.hardLowerRad[j].get()), less(limits.hardUpperRad[j].get(), q)),
  );
  const speeds = getAll([...memory.velocity, ...memory.objectVelocities]);
  const stable = and(...speeds.map((speed) => less(abs(speed), DIVERGED_SPEED)));
  faulted.set(max(faulted.get(), indicator(or(...outside, not(stable)))));
}
