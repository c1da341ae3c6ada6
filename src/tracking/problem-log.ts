import type { Report } from "../robot/status.js";
import { CONFIDENT } from "./estimate.js";
import type { Tracked } from "./tracker.js";

/** A problem is over once the cube is found and it has stayed away this long, so one that flickers is told of once. */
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

  note({ pose, problems }: Pick<Tracked, "pose" | "problems">): void {
    const open = this.#lastFrames;
    this.#frame++;
    for (const problem of problems) {
      if (!open.has(problem.message)) this.#report(problem);
      open.set(problem.message, this.#frame);
    }
    if (open.size === 0 || pose.confidence < CONFIDENT) return;
    for (const [message, frame] of open) if (this.#frame - frame >= QUIET_FRAMES) open.delete(message);
    if (open.size > 0) return;
    this.#report({
      level: "info",
      code: "tracking_resumed",
      message: "the cube is tracked again, by every camera",
    });
  }
}
