/** Arrive after this long. */
export class Duration {
  readonly seconds: number;

  constructor(seconds: number) {
    this.seconds = seconds;
  }
}

/** Move at this speed until there. */
export class Speed {
  readonly radPerS: number;

  constructor(radPerS: number) {
    this.radPerS = radPerS;
  }
}

/** Arrive at this step. One that is already past acts at once. */
export class Iteration {
  readonly t: number;

  constructor(t: number) {
    this.t = t;
  }
}

export type Timing = Duration | Speed | Iteration;

/** `QUEUE` runs after the joint's earlier commands. `OVERWRITE` drops them, and they count as completed. */
export const Mode = { QUEUE: "queue", OVERWRITE: "overwrite" } as const;
export type Mode = (typeof Mode)[keyof typeof Mode];

export interface CommandEvent {
  /** As `addCommand` returned it. */
  readonly id: number;
  readonly joint: number;
  readonly stage: "received" | "started" | "completed";
  readonly t: number;
  readonly run: number;
  /** Events just before this one that were lost because the reader fell behind. */
  readonly missed: number;
}
