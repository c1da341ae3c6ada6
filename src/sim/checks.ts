/** What both simulators check of their inputs and results. */

/** In rad/s or m/s. The motors reach about 10 rad/s, so only a numerical blow-up gets here. */
export const DIVERGED_SPEED = 1e4;

export function checkJointVector(name: string, values: ArrayLike<number>, jointCount: number): void {
  if (values.length !== jointCount) {
    throw new Error(`${name} has ${values.length} values; give one for each of ${jointCount} joints`);
  }
  for (let j = 0; j < values.length; j++) {
    if (!Number.isFinite(values[j])) throw new Error(`${name}[${j}] is ${values[j]}; it must be finite`);
  }
}

/** `speeds` are the joints', then the objects'. */
export function findDivergence(speeds: Float64Array, jointCount: number): string | undefined {
  for (let i = 0; i < speeds.length; i++) {
    if (Math.abs(speeds[i]) < DIVERGED_SPEED) continue;
    const part = i < jointCount ? `joint ${i}` : "the object";
    return `the physics diverged: the speed of ${part} is ${speeds[i]}; reset the simulator`;
  }
  return undefined;
}
