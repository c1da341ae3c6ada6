import { type ErrorStatus, Phase } from "../robot/status.js";
import { SharedText, SharedWord, sharedWords } from "./shared-memory.js";

export interface MailboxMemory {
  readonly words: Int32Array<SharedArrayBuffer>;
  readonly texts: SharedArrayBuffer;
}

const BELL = 0;
/** Holds the poses of all the dice. */
const START_BYTES = 6 * SharedText.BYTES;

/**
 * Requests to the control loop, and its answers. A request is a run's number or a counter, never a flag, so one
 * that arrives late cannot hit the next run, and nothing needs clearing.
 */
export class Mailbox {
  // Written by the frontend.
  /** The latest run. It lasts while this differs from `endedRun`. */
  readonly openedRun: SharedWord;
  /** Its `WorldStart`, as JSON. */
  readonly start: SharedText;
  /** The latest run that takes motion commands, and not actions. */
  readonly commandRun: SharedWord;
  /** This run ends once its queue is empty. */
  readonly finishRun: SharedWord;
  /** This run ends now, for `abortReason`. */
  readonly abortRun: SharedWord;
  readonly abortReason: SharedText;
  readonly resetsAsked: SharedWord;
  /** This reset goes on to test the end stops. */
  readonly endStopReset: SharedWord;
  readonly stopsAsked: SharedWord;
  readonly stopReason: SharedText;

  // Written by the backend.
  readonly phase: SharedWord<Phase>;
  readonly endedRun: SharedWord;
  /** The latest run that has, or is about to have, a step with an error. */
  readonly failedRun: SharedWord;
  /** Why the latest run ended or failed. */
  readonly endReason: SharedText;
  /** The error that stopped the robot. It outlives its run, until the next reset. */
  readonly errorStatus: SharedWord<ErrorStatus>;
  readonly errorMessage: SharedText;
  readonly resetsDone: SharedWord;
  /** The latest `EndStopTest` as JSON, or null. */
  readonly endStopTest: SharedText;
  readonly stopsDone: SharedWord;

  readonly #words: Int32Array<SharedArrayBuffer>;

  static allocate(): MailboxMemory {
    const memory = {
      words: sharedWords(14),
      texts: new SharedArrayBuffer(5 * SharedText.BYTES + START_BYTES),
    };
    new Mailbox(memory).phase.set(Phase.STARTING);
    return memory;
  }

  constructor({ words, texts }: MailboxMemory) {
    this.#words = words;
    this.openedRun = new SharedWord(words, 1);
    this.finishRun = new SharedWord(words, 2);
    this.abortRun = new SharedWord(words, 3);
    this.resetsAsked = new SharedWord(words, 4);
    this.stopsAsked = new SharedWord(words, 5);
    this.phase = new SharedWord(words, 6);
    this.endedRun = new SharedWord(words, 7);
    this.failedRun = new SharedWord(words, 8);
    this.errorStatus = new SharedWord(words, 9);
    this.resetsDone = new SharedWord(words, 10);
    this.stopsDone = new SharedWord(words, 11);
    this.commandRun = new SharedWord(words, 12);
    this.endStopReset = new SharedWord(words, 13);
    this.abortReason = new SharedText(texts, 0);
    this.stopReason = new SharedText(texts, 1);
    this.endReason = new SharedText(texts, 2);
    this.errorMessage = new SharedText(texts, 3);
    this.endStopTest = new SharedText(texts, 4);
    this.start = new SharedText(texts, 5, START_BYTES);
  }

  get runActive(): boolean {
    return this.openedRun.get() !== this.endedRun.get();
  }

  get takesCommands(): boolean {
    return this.commandRun.get() === this.openedRun.get();
  }

  /** Tells the frontend's thread that a cycle has run. */
  ring(): void {
    Atomics.add(this.#words, BELL, 1);
    Atomics.notify(this.#words, BELL);
  }

  /** Settles at the next `ring`. */
  nextRing(): Promise<unknown> {
    return Promise.resolve(Atomics.waitAsync(this.#words, BELL, Atomics.load(this.#words, BELL)).value);
  }
}
