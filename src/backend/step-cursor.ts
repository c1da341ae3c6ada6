import type { Frontend } from "./frontend.js";
import type { StepRecord } from "./step-record.js";

/** Follows the robot from now on, run after run, visiting every N-th step and each run's last. */
export class StepCursor {
  readonly #frontend: Frontend;
  readonly #every: number;
  #run: number;
  /** The first step not yet considered. */
  #next: number;
  /** The last step visited or counted as missed. */
  #last: number;
  #missed = 0;

  /** `from` may be a step of the latest run that has already passed. */
  constructor(frontend: Frontend, every: number, from = frontend.link.series.completed) {
    this.#frontend = frontend;
    this.#every = every;
    this.#run = frontend.steps.run;
    this.#next = from;
    this.#last = this.#next - 1;
  }

  /** Visits the steps that have come due. Each record is valid only during its visit. */
  advance(visit: (record: StepRecord) => void): void {
    this.#forEachDue((t) => {
      const record = this.#frontend.steps.tryRead(t);
      if (record) visit(record);
      else this.#missed++;
    });
  }

  /** Counts the steps that have come due as missed. */
  skip(): void {
    this.#forEachDue(() => this.#missed++);
  }

  /** How many steps were missed since this was last called. */
  takeMissed(): number {
    const missed = this.#missed;
    this.#missed = 0;
    return missed;
  }

  #forEachDue(handle: (t: number) => void): void {
    const { steps, link } = this.#frontend;
    if (steps.run !== this.#run) {
      this.#run = steps.run;
      this.#next = 0;
      this.#last = -1;
    }
    const ended = !link.mailbox.runActive;
    const { oldest, completed } = link.series;
    const dueBefore = (t: number): number => Math.ceil(t / this.#every);
    const first = Math.max(this.#next, oldest);
    this.#missed += dueBefore(first) - dueBefore(this.#next);
    for (let t = dueBefore(first) * this.#every; t < completed; t += this.#every) {
      handle(t);
      this.#last = t;
    }
    this.#next = completed;
    if (ended && this.#last < completed - 1) {
      this.#last = completed - 1;
      handle(this.#last);
    }
  }
}
