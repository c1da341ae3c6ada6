import type { Report } from "../robot/status.js";
import type { Link } from "./link.js";
import { MotionControl } from "./motion-control.js";
import { PublishedFrames } from "./published-frames.js";
import { RunControl } from "./run-control.js";
import { StepReader } from "./step-reader.js";
import { type Engine, Waiters } from "./waiters.js";

/** The side of a link that serves clients. There is one per robot, on one thread. */
export interface Frontend {
  readonly link: Link;
  readonly waiters: Waiters;
  readonly steps: StepReader;
  readonly control: RunControl;
  readonly motion: MotionControl;
}

export function createFrontend(link: Link, engine: Engine, report: Report): Frontend {
  const waiters = new Waiters(engine);
  const steps = new StepReader(link, waiters, new PublishedFrames(link, report));
  const follow = (): void => {
    steps.noteProgress();
    engine.onProgress(follow);
  };
  if (link.mode === "lockstep") follow();
  const control = new RunControl(link, engine, waiters, steps, report);
  return { link, waiters, steps, control, motion: new MotionControl(link, engine, waiters, steps, control) };
}
