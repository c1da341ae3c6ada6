import {
  InvalidArgumentError,
  RobotError,
  RunEndedError,
  ServerUnavailableError,
  TimeIndexExpiredError,
} from "../common/errors.js";
import { Phase } from "../robot/status.js";
import type { Cancellation } from "./cancellation.js";
import type { Link } from "./link.js";
import type { PublishedFrames } from "./published-frames.js";
import { StepRecord } from "./step-record.js";
import type { Waiters } from "./waiters.js";

export interface StepQuery {
  readonly t: number;
  /** 0 means the latest run, or the next if there is none. */
  readonly run: number;
  /** Do not wait for step `t` to have its action. */
  readonly observationOnly?: boolean;
}

/** The reading half of the frontend: the latest run's steps, and why a step cannot be had. */
export class StepReader {
  readonly published: PublishedFrames;
  readonly #link: Link;
  readonly #waiters: Waiters;
  readonly #scratch: StepRecord;
  readonly #beforeLoss = new Set<(runDropped: boolean) => void>();
  #run = 0;
  #warnedAt = 0;

  constructor(link: Link, waiters: Waiters, published: PublishedFrames) {
    this.published = published;
    this.#link = link;
    this.#waiters = waiters;
    this.#scratch = new StepRecord(link);
  }

  /** The run whose steps can be read. 0 before the first, and after a reset. */
  get run(): number {
    return this.#run;
  }

  /** Waits for a step, and calls `collect` at once, before any other run can replace it. */
  async when<Answer>(query: StepQuery, collect: () => Answer, cancellation?: Cancellation): Promise<Answer> {
    const { t, observationOnly } = query;
    const { mailbox, series } = this.#link;
    checkTimeIndex(t);
    let { run } = query;
    return this.#waiters.until(() => {
      run ||= this.#run;
      if (run === 0) {
        this.checkRobotAvailable();
        return undefined;
      }
      if (run !== this.#run) throw this.endOf(run);
      // Looked at first, because a run's last step is published before its end.
      const ended = !mailbox.runActive;
      if (t < (observationOnly ? series.observed : series.completed)) return collect();
      if (ended) throw this.endOf(run, `step ${t} will never come: `);
      return undefined;
    }, cancellation);
  }

  /** An observed step, valid until the next read. */
  read(t: number): StepRecord {
    const record = this.tryRead(t);
    if (record) return record;
    const { oldest, length } = this.#link.series;
    throw new TimeIndexExpiredError(
      `step ${t} has expired: the last ${length} steps are kept, and the oldest is now ${oldest}`,
    );
  }

  tryRead(t: number): StepRecord | undefined {
    if (!this.#link.series.read(t, this.#scratch)) return undefined;
    this.published.applyTo(this.#scratch);
    return this.#scratch;
  }

  /** The refusal for something that needs `run` to go on. */
  endOf(run: number, prefix = ""): Error {
    const { openedRun, failedRun, endReason } = this.#link.mailbox;
    if (run !== this.#run || run !== openedRun.get()) {
      return new RunEndedError(
        `run ${run} is over and its steps are gone; end_run or reset lets you start anew`,
      );
    }
    return failedRun.get() === run
      ? new RobotError(`${prefix}run ${run} stopped: ${endReason.get()}; reset the robot to start a new run`)
      : new RunEndedError(`${prefix}run ${run} ended: ${endReason.get()}`);
  }

  /** Throws unless a run could start without anyone's help. */
  checkRobotAvailable(): void {
    const { phase, errorMessage } = this.#link.mailbox;
    if (phase.get() === Phase.STOPPING) throw new ServerUnavailableError("the server is shutting down");
    if (phase.get() === Phase.FAULT) {
      throw new RobotError(`the robot is stopped: ${errorMessage.get()}; reset it once that is safe`);
    }
  }

  /**
   * Calls `listener` when steps are about to be dropped sooner than a timer would notice: before a new run, and
   * every few hundred steps in lockstep mode. Returns the way to unregister.
   */
  beforeLoss(listener: (runDropped: boolean) => void): () => void {
    this.#beforeLoss.add(listener);
    return () => this.#beforeLoss.delete(listener);
  }

  /** For lockstep mode, after each slice of steps. */
  noteProgress(): void {
    const { completed, length } = this.#link.series;
    if (completed - this.#warnedAt < length / 4) return;
    this.#warnedAt = completed;
    for (const listener of this.#beforeLoss) listener(false);
  }

  /** Drops the ended run's steps, to make way for `run`, or for none. */
  turnOver(run: number): void {
    this.#waiters.poll();
    for (const listener of this.#beforeLoss) listener(true);
    this.#link.series.clear();
    this.published.turnOver();
    this.#run = run;
    this.#warnedAt = 0;
  }
}

export function checkTimeIndex(t: number): void {
  if (!Number.isSafeInteger(t) || t < 0) {
    throw new InvalidArgumentError(`time index ${t} does not exist; steps are whole numbers from 0`);
  }
}
