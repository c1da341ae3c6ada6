import type { Action, ActionInput } from "../robot/action.js";
import { sharedFloats, sharedWords } from "./shared-memory.js";

export interface ActionQueueMemory {
  readonly jointCount: number;
  readonly words: Int32Array;
  readonly slots: Float64Array;
}

/** Steps given away so far, to an action or to a repetition. Both threads change it. */
const CLAIMED = 0;
const PUSHED = 1;
const TAKEN = 2;
/** 1 from the producer's request to drop actions until the loop has done so. */
const DROPPING = 3;

/**
 * Actions on their way from one producer to the control loop, with no lock.
 *
 * The producer and the loop compete for each step through one counter. The producer writes its actions first and
 * then claims that many steps. The loop repeats only if it manages to claim the step itself. So the step that
 * `push` returns always gets the action pushed.
 */
export class ActionQueue {
  readonly #jointCount: number;
  readonly #capacity: number;
  readonly #words: Int32Array;
  readonly #slots: Float64Array;

  static allocate(jointCount: number, capacity: number): ActionQueueMemory {
    return { jointCount, words: sharedWords(4), slots: sharedFloats(4 * jointCount * capacity) };
  }

  constructor({ jointCount, words, slots }: ActionQueueMemory) {
    this.#jointCount = jointCount;
    this.#capacity = slots.length / (4 * jointCount);
    this.#words = words;
    this.#slots = slots;
  }

  /** Actions pushed and not yet taken. */
  get length(): number {
    return Atomics.load(this.#words, PUSHED) - Atomics.load(this.#words, TAKEN);
  }

  /** Nothing may be pushed while this holds. */
  get dropping(): boolean {
    return Atomics.load(this.#words, DROPPING) === 1;
  }

  /** Has the loop drop all that follows the next action it takes. That one stays, so that step 0 has an action. */
  drop(): void {
    if (this.length > 0) Atomics.store(this.#words, DROPPING, 1);
  }

  /** Only between runs, when the loop leaves the queue alone. */
  clear(): void {
    this.#words.fill(0);
  }

  /** Queues checked actions for consecutive steps, and returns the first step. */
  push(actions: readonly ActionInput[]): number {
    if (this.length + actions.length > this.#capacity) throw new RangeError("the action queue has no room");
    const n = this.#jointCount;
    let pushed = Atomics.load(this.#words, PUSHED);
    for (const action of actions) {
      const at = this.#offset(pushed++);
      this.#write(at, action.torque, 0);
      this.#write(at + n, action.position, Number.NaN);
      this.#write(at + 2 * n, action.positionKp, Number.NaN);
      this.#write(at + 3 * n, action.positionKd, Number.NaN);
    }
    Atomics.store(this.#words, PUSHED, pushed);
    return Atomics.add(this.#words, CLAIMED, actions.length);
  }

  /** Called once for each step in turn. Copies out its action, or claims it for a repetition and returns false. */
  take(t: number, out: Action): boolean {
    const taken = this.#takeOne(t, out);
    if (this.dropping) {
      const { length } = this;
      Atomics.sub(this.#words, CLAIMED, length);
      Atomics.add(this.#words, TAKEN, length);
      Atomics.store(this.#words, DROPPING, 0);
    }
    return taken;
  }

  #takeOne(t: number, out: Action): boolean {
    if (Atomics.compareExchange(this.#words, CLAIMED, t, t + 1) === t) return false;
    const n = this.#jointCount;
    const at = this.#offset(Atomics.load(this.#words, TAKEN));
    for (let j = 0; j < n; j++) {
      out.torque[j] = this.#slots[at + j];
      out.position[j] = this.#slots[at + n + j];
      out.positionKp[j] = this.#slots[at + 2 * n + j];
      out.positionKd[j] = this.#slots[at + 3 * n + j];
    }
    Atomics.add(this.#words, TAKEN, 1);
    return true;
  }

  #offset(sequence: number): number {
    return (sequence % this.#capacity) * 4 * this.#jointCount;
  }

  #write(at: number, values: ArrayLike<number> | undefined, fallback: number): void {
    const given = values !== undefined && values.length > 0;
    for (let j = 0; j < this.#jointCount; j++) this.#slots[at + j] = given ? values[j] : fallback;
  }
}
