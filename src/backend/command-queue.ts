import { SharedWord, sharedFloats, sharedWords } from "./shared-memory.js";

/** How a command's `amount` is read. A `PURGE` is no command: it only overwrites. */
export const Timing = { DURATION_S: 0, SPEED_RAD_S: 1, ITERATION: 2, PURGE: 3 } as const;
export type Timing = (typeof Timing)[keyof typeof Timing];

/** The fields of a slot. The frontend writes up to `PULSE`, and the loop the three steps after it. */
export const Field = {
  ID: 0,
  /** NaN for the run's first position. */
  POSITION: 1,
  TIMING: 2,
  AMOUNT: 3,
  OVERWRITE: 4,
  PULSE: 5,
  RECEIVED_AT: 6,
  /** NaN until then, and for good if it is dropped first. */
  STARTED_AT: 7,
  COMPLETED_AT: 8,
} as const;
type Field = (typeof Field)[keyof typeof Field];
const SLOT_LENGTH = 9;

export interface CommandQueueMemory {
  readonly words: Int32Array;
  readonly slots: Float64Array;
  readonly initialRad: Float64Array;
}

/** One joint's commands, numbered from 0 in each run. They complete in order, so counters say all there is to say. */
export class JointCommands {
  /** By the frontend. */
  readonly written: SharedWord;
  /** By the frontend, in lockstep mode: keep stepping until this many are complete. */
  readonly awaited: SharedWord;
  readonly received: SharedWord;
  readonly completed: SharedWord;
  readonly capacity: number;
  readonly #slots: Float64Array;

  constructor(words: Int32Array, slots: Float64Array) {
    [this.written, this.awaited, this.received, this.completed] = [0, 1, 2, 3].map(
      (i) => new SharedWord(words, i),
    );
    this.capacity = slots.length / SLOT_LENGTH;
    this.#slots = slots;
  }

  get(command: number, field: Field): number {
    return this.#slots[(command % this.capacity) * SLOT_LENGTH + field];
  }

  set(command: number, field: Field, value: number): void {
    this.#slots[(command % this.capacity) * SLOT_LENGTH + field] = value;
  }
}

const WORDS = 4;

/** Motion commands on their way to the control loop, and their progress on its way back, with no lock. */
export class CommandQueue {
  readonly joints: readonly JointCommands[];
  /** The latest pulse whose commands are all written. The loop takes no later one's, so a pulse acts in one step. */
  readonly pulses: SharedWord;
  /** The latest pulse that the loop has taken. */
  readonly pulsesTaken: SharedWord;
  /** By the frontend, in lockstep mode: keep stepping until this many steps have run. */
  readonly awaitedSteps: SharedWord;
  /** One more than the latest step in which a command ran. */
  readonly activeUntil: SharedWord;
  /** The positions at step 0. */
  readonly initialRad: Float64Array;
  readonly #words: Int32Array;

  static allocate(jointCount: number, capacity: number): CommandQueueMemory {
    return {
      words: sharedWords(WORDS * (jointCount + 1)),
      slots: sharedFloats(jointCount * capacity * SLOT_LENGTH),
      initialRad: sharedFloats(jointCount),
    };
  }

  constructor({ words, slots, initialRad }: CommandQueueMemory) {
    const share = slots.length / initialRad.length;
    this.joints = Array.from(
      initialRad,
      (_, j) =>
        new JointCommands(words.subarray(WORDS * (j + 1)), slots.subarray(j * share, (j + 1) * share)),
    );
    [this.pulses, this.pulsesTaken, this.awaitedSteps, this.activeUntil] = [0, 1, 2, 3].map(
      (i) => new SharedWord(words, i),
    );
    this.initialRad = initialRad;
    this.#words = words;
  }

  /** Whether every command is complete. */
  get idle(): boolean {
    for (const joint of this.joints) if (joint.completed.get() < joint.written.get()) return false;
    return true;
  }

  /** Lockstep mode: whether someone waits for step `t` or beyond. */
  isAwaited(t: number): boolean {
    for (const joint of this.joints) if (joint.completed.get() < joint.awaited.get()) return true;
    return t < this.awaitedSteps.get();
  }

  /** Only between runs, when the loop leaves the queue alone. */
  clear(): void {
    this.#words.fill(0);
  }
}
