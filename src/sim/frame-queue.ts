/** Frames between their capture and their arrival, at the real cameras' rate and delay. Step 0's is there at once. */
import { log, round } from "../compute/elementary.js";
import type { Fields } from "../compute/fields.js";
import type { Machine } from "../compute/machine.js";
import { uniformOf } from "../compute/noise.js";
import { add, less, min, mul, neg, not, or, type Real, select, sub } from "../compute/real.js";
import { type Cell, getAll, setAll, when } from "../compute/statements.js";
import { choose, type Vector } from "../compute/vector.js";
import { type Word, word, wordAdd, wordLess } from "../compute/word.js";
import { parameterReader, type ReadParameter } from "../robot/parameter-cells.js";
import { PARAMETERS, type ParameterValues, seedOf } from "../robot/parameters.js";

/** As measured on the real system. */
const FRAME_INTERVAL_STEPS = 100;
const [, MAX_DELAY_STEPS] = PARAMETERS.camera_delay_steps.bounds;
/** The frame on show, and those on their way. */
const KEPT_FRAMES = 3;

/** How many steps early every capture but the first is. */
const phaseOf = (parameters: ParameterValues): number =>
  seedOf(parameters, "camera_seed") % FRAME_INTERVAL_STEPS;

/** Counts from 0. A realtime robot's `captureStep` may be a few steps off. */
export function frameNumber(captureStep: number, parameters: ParameterValues): number {
  return Math.abs(captureStep) < 0.5
    ? 0
    : Math.round((captureStep + phaseOf(parameters)) / FRAME_INTERVAL_STEPS);
}

/** Of a step after the first. */
export const frameIsAt = (step: number, parameters: ParameterValues): boolean =>
  (step + phaseOf(parameters)) % FRAME_INTERVAL_STEPS === 0;

export interface Frame {
  readonly number: Word;
  /** Since its capture. */
  readonly ageSteps: Real;
  readonly content: Vector;
}

/** `tick`, `capture` and `show` are recorded. The other methods work on a machine that runs them. */
export class FrameQueue {
  readonly #parameter: ReadParameter;
  /** The newest first. */
  readonly #frames: readonly (readonly Cell[])[];
  readonly #newest: Cell;
  /** Steps since the newest frame's place on the cameras' grid. */
  readonly #since: Cell;
  readonly #phase: Cell;

  /** A frame holds `length` numbers. */
  constructor(fields: Fields, length: number) {
    this.#parameter = parameterReader(fields);
    this.#frames = Array.from({ length: KEPT_FRAMES }, (_, age) => fields.cells(`frame${age}`, length));
    this.#newest = fields.word("newestFrame");
    this.#since = fields.cell("sinceFrame");
    this.#phase = fields.cell("framePhase");
  }

  /** One robot step has passed. */
  tick(): void {
    this.#since.add(1);
    when(not(less(this.#since.get(), FRAME_INTERVAL_STEPS)), () => {
      this.#since.set(0);
      this.#newest.set(wordAdd(this.#newest.get(), 1));
      for (let age = KEPT_FRAMES - 1; age > 0; age--)
        setAll(this.#frames[age], getAll(this.#frames[age - 1]));
    });
  }

  /** Takes a frame, if this step has one. */
  capture(content: () => Vector): void {
    when(less(this.#frameAt(0).ageSteps, 1), () => setAll(this.#frames[0], content()));
  }

  /** The newest frame that has arrived. The oldest always has. */
  show(): Frame {
    const kept = this.#frames.map((cells, age): Frame => ({ ...this.#frameAt(age), content: getAll(cells) }));
    return kept.reduceRight((older, frame) => {
      const hasArrived = or(
        wordLess(frame.number, 1),
        not(less(frame.ageSteps, this.#delayOf(frame.number))),
      );
      return {
        number: select(hasArrived, word(frame.number), word(older.number)),
        ageSteps: select(hasArrived, frame.ageSteps, older.ageSteps),
        content: choose(hasArrived, frame.content, older.content),
      };
    });
  }

  /** Puts the cameras at a step of an episode, with the frames that `save` gave there. The parameters are written apart. */
  place(
    machine: Machine,
    world: number,
    parameters: ParameterValues,
    step = 0,
    saved: readonly number[][] = [],
  ): void {
    const phase = phaseOf(parameters);
    machine.set(world, this.#phase, phase);
    machine.set(world, this.#since, (step + phase) % FRAME_INTERVAL_STEPS);
    machine.set(world, this.#newest, Math.floor((step + phase) / FRAME_INTERVAL_STEPS));
    for (const [age, content] of saved.entries()) machine.write(world, this.#frames[age], content);
  }

  /** Whether this step has a frame. The first step has one too. */
  isOnGrid(machine: Machine, world: number): boolean {
    return machine.get(world, this.#since) === 0;
  }

  /** The frames' contents, the newest first. */
  save(machine: Machine, world: number): number[][] {
    const taken = this.#frames.slice(0, machine.get(world, this.#newest) + 1);
    return taken.map((cells) => machine.read(world, cells, [] as number[]));
  }

  #frameAt(age: number): Omit<Frame, "content"> {
    const number = wordAdd(this.#newest.get(), -age);
    const early = select(wordLess(number, 1), this.#phase.get(), 0);
    return { number, ageSteps: sub(add(this.#since.get(), age * FRAME_INTERVAL_STEPS), early) };
  }

  #delayOf(frame: Word): Real {
    const parameter = this.#parameter;
    const exponential = neg(log(uniformOf(wordAdd(parameter("camera_seed"), frame))));
    const lateSteps = round(mul(parameter("camera_jitter_steps"), exponential));
    return min(add(parameter("camera_delay_steps"), lateSteps), MAX_DELAY_STEPS);
  }
}
