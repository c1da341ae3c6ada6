import type { Gap } from "../gen/trifinger/v1/recording.js";

export function countOf(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** What is missing, as in `300 steps from step 1200 of run 1, 2 diagnostics`. */
export function describeGap({ run, t, steps, runs, diagnostics, frames }: Gap): string {
  return [
    ...(steps > 0 ? [`${countOf(steps, "step")} from step ${t} of run ${run}`] : []),
    ...(runs > 0 ? [countOf(runs, "whole run")] : []),
    ...(diagnostics > 0 ? [countOf(diagnostics, "diagnostic")] : []),
    ...(frames > 0 ? [`the images of ${countOf(frames, "frame")}`] : []),
  ].join(", ");
}
