import { getAll, setAll, when } from "../../../compute/program.js";
import { abs, and, less, not, or } from "../../../compute/real.js";
import { DIVERGED_SPEED } from "../../checks.js";
import { type Memory, measuredPositions } from "./memory.js";

/** Keeps the first state that is outside the hard limits or has diverged, for the usual checks to put into words. */
export function latchFault(memory: Memory): void {
  const [faulted] = memory.faulted;
  const [position, speeds] = [
    measuredPositions(memory),
    getAll([...memory.velocity, ...memory.cubeVelocity]),
  ];
  const outside = position.map((q, j) =>
    or(less(q, memory.hardLowerRad[j].get()), less(memory.hardUpperRad[j].get(), q)),
  );
  const stable = and(...speeds.map((speed) => less(abs(speed), DIVERGED_SPEED)));
  when(and(or(...outside, not(stable)), less(faulted.get(), 1)), () => {
    faulted.set(1);
    setAll(memory.faultPosition, position);
    setAll(memory.faultSpeeds, speeds);
  });
}
