import { type CommandQueue, Field, Timing } from "./command-queue.js";

/** The numbers are those of the proto. */
export const Stage = { RECEIVED: 1, STARTED: 2, COMPLETED: 3 } as const;

export interface CommandEvent {
  readonly id: number;
  readonly joint: number;
  readonly stage: (typeof Stage)[keyof typeof Stage];
  readonly t: number;
  readonly run: number;
}

/** Reads commands' progress out of their slots, before those are used again, and tells those who listen. */
export class CommandEvents {
  readonly #queue: CommandQueue;
  readonly #listeners = new Set<(events: CommandEvent[]) => void>();
  /** Per joint, how many commands have been told of at each stage. */
  #told: { received: number; started: number; completed: number }[] = [];
  #run = 0;

  constructor(queue: CommandQueue) {
    this.#queue = queue;
    this.startRun(0);
  }

  /** How many of a joint's slots may be used again. */
  freed(joint: number): number {
    return this.#told[joint].completed;
  }

  /** For when the queue has been cleared. */
  startRun(run: number): void {
    this.#run = run;
    this.#told = this.#queue.joints.map(() => ({ received: 0, started: 0, completed: 0 }));
  }

  /** Events come with each `flush`. Returns the way to stop. */
  listen(listener: (events: CommandEvent[]) => void): () => void {
    this.flush();
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  flush(): void {
    const events: CommandEvent[] = [];
    for (const [joint, commands] of this.#queue.joints.entries()) {
      const told = this.#told[joint];
      const tell = (command: number, stage: CommandEvent["stage"], t: number): void => {
        if (Number.isNaN(t) || commands.get(command, Field.TIMING) === Timing.PURGE) return;
        events.push({ id: commands.get(command, Field.ID), joint, stage, t, run: this.#run });
      };
      // In this order, so that nothing counts as completed before it counts as received.
      const completed = commands.completed.get();
      const received = commands.received.get();
      const running = completed < received && !Number.isNaN(commands.get(completed, Field.STARTED_AT));
      for (; told.received < received; told.received++) {
        tell(told.received, Stage.RECEIVED, commands.get(told.received, Field.RECEIVED_AT));
      }
      for (; told.started < completed + Number(running); told.started++) {
        tell(told.started, Stage.STARTED, commands.get(told.started, Field.STARTED_AT));
      }
      for (; told.completed < completed; told.completed++) {
        tell(told.completed, Stage.COMPLETED, commands.get(told.completed, Field.COMPLETED_AT));
      }
    }
    if (events.length === 0) return;
    events.sort((a, b) => a.t - b.t || a.stage - b.stage);
    for (const listener of this.#listeners) listener(events);
  }
}
