import { InvalidArgumentError } from "../common/errors.js";
import { describeEpisode } from "../recording/describe.js";
import type { RecordedEpisodeStep, RecordedStep, Recording } from "../recording/index.js";
import { posesSeenBy } from "../recording/recording.js";
import { Phase } from "../robot/status.js";
import { type Frame, type Mark, type Sample, WINDOW_S } from "./messages.js";
import { imageTokenOf } from "./recorded-images.js";
import { momentOf, type Shown, sampleOf } from "./samples.js";

/**
 * The frame at a place in a recording, whose runs lie end to end. Its samples are every `every`-th step's, from
 * after the place `after`, or else as far back as the plots reach.
 */
export async function recordedFrame(
  recording: Recording,
  place: number,
  after: number,
  every: number,
): Promise<Frame> {
  const { periodS } = recording.header.robot;
  let t = place;
  const found = recording.runs.find(({ length }) => {
    if (t < length) return true;
    t -= length;
    return false;
  });
  if (!found || !Number.isInteger(t) || t < 0) {
    throw new InvalidArgumentError(`the recording has no step at place ${place}`);
  }
  const { run, controller, length, end } = found;
  const from = t - Math.min(Math.max(0, place - after - 1), Math.round(WINDOW_S / periodS));
  const samples: Sample[] = [];
  let last: RecordedStep | undefined;
  const episodeSteps = recording.episodeSteps(run, from, t + 1);
  let upcoming = await episodeSteps.next();
  let seen: RecordedEpisodeStep | undefined;
  for await (last of recording.steps(run, from, t + 1)) {
    for (; !upcoming.done && upcoming.value.timeIndex <= last.t; upcoming = await episodeSteps.next())
      seen = upcoming.value;
    if (last.t % every === 0 || last.t === length - 1)
      samples.push({ ...sampleOf(shownOf(last), last.t * periodS), reward: rewardOf(seen) });
  }
  if (last?.t !== t)
    throw new InvalidArgumentError(`step ${t} of run ${run} was lost to a gap in the recording`);

  const ended = t === length - 1;
  const { camera, status } = last;
  const now = momentOf(
    shownOf(last),
    posesSeenBy(camera),
    camera?.frame ?? new Uint8Array(0),
    Boolean(camera?.error),
    imageTokenOf(last),
  );
  const task = recording.episodes.find((episode) => episode.run === run)?.envId ?? "";
  return {
    state: {
      phase: ended ? Phase.IDLE : Phase.RUNNING,
      run,
      t,
      controller,
      error: status.errorMessage,
      endReason: ended ? (end?.reason ?? "the file stops here") : "",
    },
    now: { ...now, reward: rewardOf(seen) },
    goal: seen?.goalMarks,
    score: seen && {
      step: seen.index,
      reward: seen.reward,
      success: seen.success,
      episode: { task, totalReward: seen.totalReward },
    },
    trace: String(run),
    maxSpacingS: 1.5 * every * periodS,
    samples,
  };
}

/** A reset has none. */
const rewardOf = (step?: RecordedEpisodeStep): number | undefined => (step?.index ? step.reward : undefined);

export function marksOf({ runs, episodes }: Recording): Mark[] {
  const told = new Map(episodes.map((episode) => [episode.run, describeEpisode(episode)]));
  const marks: Mark[] = [];
  let place = 0;
  for (const { run, controller, length, end } of runs) {
    if (length === 0) continue;
    marks.push({ kind: "run", place, label: `Run ${run}, ${told.get(run) ?? `by ${controller}`}` });
    place += length;
    if (end?.failed)
      marks.push({ kind: "fault", place: place - 1, label: `Run ${run} failed: ${end.reason}` });
  }
  return marks;
}

function shownOf({ observation, desiredAction, appliedAction, status, objectPoses }: RecordedStep): Shown {
  return {
    robot: {
      ...observation,
      wrench: observation.forceTorque.flatMap(({ wrench }) => wrench),
      wrenchSaturation: observation.forceTorque.flatMap(({ saturation }) => saturation),
    },
    desired: desiredAction,
    applied: appliedAction,
    actionRepetitions: status.actionRepetitions,
    objectPoses,
  };
}
