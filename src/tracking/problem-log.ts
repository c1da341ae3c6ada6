import type { Diagnostic, Report } from "../robot/status.js";

/** A problem is over once it has stayed away for this many frames, so that one which flickers is told of once. */
const QUIET_FRAMES = 5;

/** Turns the problems that come with every frame into one report when each begins, and one when all are over. */
export class ProblemLog {
  readonly #report: Report;
  /** The last frame that had each problem. */
  readonly #lastFrames = new Map<string, number>();
  #frame = 0;

  constructor(report: Report) {
    this.#report = report;
  }

  note(problems: readonly Diagnostic[]): void {
    const open = this.#lastFrames;
    this.#frame++;
    for (const problem of problems) {
      if (!open.has(problem.message)) this.#report(problem);
      open.set(problem.message, this.#frame);
    }
    if (open.size === 0) return;
    for (const [message, frame] of open) if (this.#frame - frame >= QUIET_FRAMES) open.delete(message);
    if (open.size > 0) return;
    this.#report({
      level: "info",
      code: "tracking_resumed",
      message: "the cube is tracked again, by every camera",
    });
  }
}
