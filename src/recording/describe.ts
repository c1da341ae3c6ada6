import type { Gap } from "../gen/trifinger/v1/recording.js";
import type { RecordedEpisode } from "./episodes.js";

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

/** As in `TriFinger/Reach-v0, seed 3: 50 steps, return -2.10, succeeded`. */
export function describeEpisode(episode: RecordedEpisode): string {
  const { envId, seed, steps, totalReward, error } = episode;
  const ending = error
    ? `error: ${error}`
    : !isWhole(episode)
      ? "unfinished"
      : episode.success
        ? "succeeded"
        : "no success";
  return `${envId}${seed && `, seed ${seed}`}: ${countOf(steps, "step")}, return ${totalReward.toFixed(2)}, ${ending}`;
}

export const isWhole = ({ terminated, truncated }: RecordedEpisode): boolean => terminated || truncated;
