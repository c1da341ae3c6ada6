import type { Measurement } from "../robot/measurement.js";
import { POSE_LENGTH } from "../robot/snapshot.js";
import type { RecordedStep } from "./recording.js";

export interface JointDeparture {
  readonly joint: string;
  readonly positionRmsRad: number;
  readonly positionMaxRad: number;
  readonly velocityRmsRadS: number;
  readonly velocityMaxRadS: number;
}

/** How far simulated steps lie from recorded ones. */
export class Departure {
  steps = 0;
  /** The greatest distance of any object from its recorded place. Absent unless both sides know the truth. */
  objectMaxM: number | undefined;
  readonly #jointNames: readonly string[];
  readonly #position: Differences;
  readonly #velocity: Differences;

  constructor(jointNames: readonly string[]) {
    this.#jointNames = jointNames;
    this.#position = new Differences(jointNames.length);
    this.#velocity = new Differences(jointNames.length);
  }

  add({ observation, objectPoses }: RecordedStep, simulated: Measurement): void {
    this.steps++;
    this.#position.add(observation.position, simulated.robot.position);
    this.#velocity.add(observation.velocity, simulated.robot.velocity);
    if (objectPoses.length !== simulated.objectPoses.length) return;
    for (let at = 0; at < objectPoses.length; at += POSE_LENGTH) {
      const offsetM = (axis: number): number => objectPoses[at + axis] - simulated.objectPoses[at + axis];
      this.objectMaxM = Math.max(this.objectMaxM ?? 0, Math.hypot(offsetM(0), offsetM(1), offsetM(2)));
    }
  }

  get positionMaxRad(): number {
    return Math.max(...this.#position.max);
  }

  get joints(): JointDeparture[] {
    return this.#jointNames.map((joint, j) => ({
      joint,
      positionRmsRad: Math.sqrt(this.#position.squares[j] / this.steps),
      positionMaxRad: this.#position.max[j],
      velocityRmsRadS: Math.sqrt(this.#velocity.squares[j] / this.steps),
      velocityMaxRadS: this.#velocity.max[j],
    }));
  }
}

class Differences {
  readonly squares: Float64Array;
  readonly max: Float64Array;

  constructor(jointCount: number) {
    this.squares = new Float64Array(jointCount);
    this.max = new Float64Array(jointCount);
  }

  add(recorded: readonly number[], simulated: Float64Array): void {
    for (let j = 0; j < this.max.length; j++) {
      const difference = Math.abs(recorded[j] - simulated[j]);
      // A measurement that is not finite ends its run. That one step must not hide the figures of all the others.
      if (!Number.isFinite(difference)) continue;
      this.squares[j] += difference ** 2;
      this.max[j] = Math.max(this.max[j], difference);
    }
  }
}
