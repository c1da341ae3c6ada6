import type { Observation, Step, TriFingerPlatformFrontend } from "../client/index.js";

/** Short enough for a client to read a move's steps before they expire. */
const MOVE_STEPS = 800;
const SETTLE_STEPS = 200;
const SAMPLE_STEPS = 100;

/** Smooth moves with position targets and the robot's own gains. The first one starts a run. */
export class Motion {
  readonly robot: TriFingerPlatformFrontend;
  readonly signal: AbortSignal | undefined;
  #targetRad: readonly number[];

  constructor(robot: TriFingerPlatformFrontend, signal?: AbortSignal) {
    this.robot = robot;
    this.signal = signal;
    this.#targetRad = robot.info.initialPositionRad;
  }

  /** Returns the middle half of the move, in which its speed is nearly steady. */
  async moveTo(goalRad: readonly number[]): Promise<Step[]> {
    const { robot, signal } = this;
    const fromRad = this.#targetRad;
    const actions = Array.from({ length: MOVE_STEPS }, (_, i) => {
      const blend = (1 - Math.cos((Math.PI * (i + 1)) / MOVE_STEPS)) / 2;
      return { position: fromRad.map((from, j) => from + blend * (goalRad[j] - from)) };
    });
    const [first] = await robot.appendDesiredActions(actions, { signal });
    this.#targetRad = goalRad;
    return robot.getSteps(first + MOVE_STEPS / 4, MOVE_STEPS / 2, { signal });
  }

  /** Stays at the last goal, and returns some steps from when the joints have settled. */
  async hold(): Promise<Step[]> {
    const { robot, signal } = this;
    const actions = Array(SETTLE_STEPS + SAMPLE_STEPS).fill({ position: this.#targetRad });
    const [first] = await robot.appendDesiredActions(actions, { signal });
    return robot.getSteps(first + SETTLE_STEPS, SAMPLE_STEPS, { signal });
  }
}

export function meanOf(
  steps: readonly Step[],
  field: keyof Pick<Observation, "position" | "torque" | "tipForce">,
): number[] {
  return steps[0].observation[field].map(
    (_, i) => steps.reduce((sum, { observation }) => sum + observation[field][i], 0) / steps.length,
  );
}
