/** An environment's episodes in a recording: what makes their messages sound, and where they lie. */
import { lengthOf } from "../../envs/common/spaces.js";
import type { GoalMarks } from "../../envs/task.js";
import { type Nested, unflatten } from "../common/nested.js";
import { parseShallowJson } from "../common/nesting.js";
import { unpackFloat32, unpackFloat64 } from "../common/packed.js";
import { type Box, Dtype, type Space } from "../gen/trifinger/v1/environment.js";
import type { EpisodeStart, EpisodeStep } from "../gen/trifinger/v1/recording.js";

/** It is whole if it has `terminated` or is `truncated`. Otherwise its agent left it, or the file lacks the rest. */
export interface RecordedEpisode
  extends Pick<EpisodeStart, "run" | "envId" | "seed" | "source">,
    Pick<EpisodeStep, "terminated" | "truncated" | "success" | "error"> {
  /** Every option, in snake_case. */
  readonly options: Readonly<Record<string, unknown>>;
  readonly observationSpace: readonly Box[];
  readonly actionSpace: readonly Box[];
  /** Not counting the reset. */
  steps: number;
  totalReward: number;
}

export interface RecordedEpisodeStep
  extends Omit<EpisodeStep, "action" | "observation" | "byteObservation" | "goalMarksJson"> {
  /** Absent for the reset. */
  readonly action?: Nested<Float64Array>;
  /** What followed the action. */
  readonly observation: Nested<Float32Array>;
  /** Up to and with this step. */
  readonly totalReward: number;
  readonly goalMarks?: GoalMarks;
}

/** Where some consecutive steps lie, and what holds at the first. */
interface Span {
  readonly timeIndex: number;
  readonly offset: number;
  readonly rewardBefore: number;
}

/** Throws unless the message is sound. */
export function episodeOf(start: EpisodeStart): RecordedEpisode {
  const { run, envId, seed, source } = start;
  const options = parseShallowJson("an episode's options", start.optionsJson);
  if (typeof options !== "object" || options === null || Array.isArray(options))
    throw new Error("an episode's options are no JSON object");
  if (!/^\d{0,1000}$/.test(seed)) throw new Error("an episode's seed is no whole number");
  return {
    run,
    envId,
    options: { ...options },
    seed,
    source,
    observationSpace: boxesOf(start.observationSpace),
    actionSpace: boxesOf(start.actionSpace),
    steps: 0,
    totalReward: 0,
    terminated: false,
    truncated: false,
    success: false,
    error: "",
  };
}

function boxesOf(space: Space | undefined): readonly Box[] {
  const isSound = ({ shape, low, high }: Box): boolean =>
    [1, lengthOf(shape)].includes(low.length) &&
    high.length === low.length &&
    low.every((bound, i) => bound <= high[i]);
  if (space?.boxes.length && space.boxes.every(isSound)) return space.boxes;
  throw new Error("an episode's space is empty, or has a box whose bounds do not fit");
}

/** The lengths of a step's `action`, `observation` and `byteObservation`. */
export function stepBytesOf({ actionSpace, observationSpace }: RecordedEpisode): number[] {
  const count = (space: readonly Box[], dtype: Dtype): number =>
    space.reduce((sum, box) => sum + (box.dtype === dtype ? lengthOf(box.shape) : 0), 0);
  return [
    8 * count(actionSpace, Dtype.UNSPECIFIED),
    4 * count(observationSpace, Dtype.UNSPECIFIED),
    count(observationSpace, Dtype.UINT8),
  ];
}

export function checkStep([action, floats, bytes]: readonly number[], step: EpisodeStep): void {
  if (
    step.action.length !== (step.index > 0 ? action : 0) ||
    step.observation.length !== floats ||
    step.byteObservation.length !== bytes
  )
    throw new Error(`step ${step.index} of an episode does not fit its spaces`);
}

/** One episode, gathered message by message. It keeps no steps. */
export class EpisodeIndex {
  readonly episode: RecordedEpisode;
  readonly spans: Span[] = [];
  readonly #stepBytes: readonly number[];
  #next = 0;

  constructor(start: EpisodeStart) {
    this.episode = episodeOf(start);
    this.#stepBytes = stepBytesOf(this.episode);
  }

  /** Takes a step of the chunk at `offset`, unless one before it is missing. */
  add(step: EpisodeStep, offset: number): void {
    const { episode, spans } = this;
    const { index, timeIndex, terminated, truncated, success, error } = step;
    if (index !== this.#next) return;
    checkStep(this.#stepBytes, step);
    this.#next++;
    if (spans.at(-1)?.offset !== offset) spans.push({ offset, timeIndex, rewardBefore: episode.totalReward });
    episode.totalReward += step.reward;
    Object.assign(episode, { steps: index, terminated, truncated, success, error });
  }

  /** As `Recording.episodeSteps`. */
  async *read(
    from: number,
    to: number,
    stepsAt: (offset: number) => Promise<EpisodeStep[]>,
  ): AsyncGenerator<RecordedEpisodeStep> {
    const first = this.spans.findLastIndex(({ timeIndex }) => timeIndex < from);
    for (const span of this.spans.slice(Math.max(0, first))) {
      if (span.timeIndex >= to) return;
      const steps = (await stepsAt(span.offset)).filter(
        ({ run, index, timeIndex }) => run === this.episode.run && index < this.#next && timeIndex < to,
      );
      let totalReward = span.rewardBefore;
      for (const [i, step] of steps.entries()) {
        totalReward += step.reward;
        if ((steps[i + 1]?.timeIndex ?? Infinity) >= from) yield this.#decode(step, totalReward);
      }
    }
  }

  #decode(step: EpisodeStep, totalReward: number): RecordedEpisodeStep {
    const { actionSpace, observationSpace } = this.episode;
    const { action, observation, byteObservation, goalMarksJson, ...rest } = step;
    return {
      ...rest,
      action: step.index > 0 ? unflatten(actionSpace, unpackFloat64("action", action), action) : undefined,
      observation: unflatten(observationSpace, unpackFloat32(observation), new Uint8Array(byteObservation)),
      totalReward,
      goalMarks: goalMarksJson ? (parseShallowJson("a goal's marks", goalMarksJson) as GoalMarks) : undefined,
    };
  }
}
