import { setAction } from "../robot/action.js";
import { clamp } from "../robot/safety.js";
import { type CommandQueue, Field, type JointCommands, Timing } from "./command-queue.js";
import type { StepRecord } from "./step-record.js";

/** Keeps a whole number of steps whole when it is computed a rounding too high. */
const ROUNDING_STEPS = 1e-9;
/** Beyond this the difference of two finite targets could overflow. No joint turns so far. */
const FARTHEST_RAD = 1e12;

/** The control loop's side of motion commands: makes each step's desired action of them. Allocates nothing. */
export class Interpolator {
  readonly #queue: CommandQueue;
  readonly #periodS: number;
  /** Per joint, where its running command began. */
  readonly #fromRad: Float64Array;

  constructor(queue: CommandQueue, periodS: number) {
    this.#queue = queue;
    this.#periodS = periodS;
    this.#fromRad = new Float64Array(queue.joints.length);
  }

  /** Updates `desired`, which must still hold the previous step's. */
  step({ t, robot, desired }: StepRecord): void {
    const queue = this.#queue;
    if (t === 0) {
      queue.initialRad.set(robot.position);
      setAction(desired, { position: robot.position });
    }
    const pulses = queue.pulses.get();
    for (let j = 0; j < queue.joints.length; j++) {
      const joint = queue.joints[j];
      receive(joint, pulses, t);
      if (joint.completed.get() === joint.received.get()) continue;
      desired.position[j] = this.#advance(j, t, desired.position[j]);
      queue.activeUntil.set(t + 1);
    }
    queue.pulsesTaken.set(pulses);
  }

  /** Runs the joint's first unfinished command for one step. */
  #advance(j: number, t: number, previousRad: number): number {
    const joint = this.#queue.joints[j];
    const command = joint.completed.get();
    if (Number.isNaN(joint.get(command, Field.STARTED_AT))) {
      joint.set(command, Field.STARTED_AT, t);
      this.#fromRad[j] = previousRad;
    }
    const given = joint.get(command, Field.POSITION);
    const targetRad = Number.isNaN(given)
      ? this.#queue.initialRad[j]
      : clamp(given, -FARTHEST_RAD, FARTHEST_RAD);
    const travelRad = targetRad - this.#fromRad[j];
    const startedAt = joint.get(command, Field.STARTED_AT);
    const amount = joint.get(command, Field.AMOUNT);
    const timing = joint.get(command, Field.TIMING);

    let steps = amount - startedAt + 1;
    if (timing === Timing.DURATION_S) steps = Math.round(amount / this.#periodS);
    else if (timing === Timing.SPEED_RAD_S) steps = Math.abs(travelRad) / amount / this.#periodS;
    const done = t - startedAt + 1;
    if (done < steps - ROUNDING_STEPS) return this.#fromRad[j] + (travelRad * done) / steps;
    completeThrough(joint, command, t);
    return targetRad;
  }
}

function receive(joint: JointCommands, pulses: number, t: number): void {
  const written = joint.written.get();
  for (
    let command = joint.received.get();
    command < written && joint.get(command, Field.PULSE) <= pulses;
    command++
  ) {
    joint.set(command, Field.RECEIVED_AT, t);
    joint.received.set(command + 1);
    if (joint.get(command, Field.TIMING) === Timing.PURGE) completeThrough(joint, command, t);
    else if (joint.get(command, Field.OVERWRITE)) completeThrough(joint, command - 1, t);
  }
}

function completeThrough(joint: JointCommands, last: number, t: number): void {
  for (let command = joint.completed.get(); command <= last; command++)
    joint.set(command, Field.COMPLETED_AT, t);
  joint.completed.set(last + 1);
}
