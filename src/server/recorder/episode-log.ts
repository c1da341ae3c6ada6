import { InvalidArgumentError, LimitExceededError, messageOf } from "../../common/errors.js";
import { pack } from "../../common/packed.js";
import type { ChangeWorldsRequest, EnvironmentInfo } from "../../gen/trifinger/v1/environment.js";
import { EpisodeStart, EpisodeStep } from "../../gen/trifinger/v1/recording.js";
import { checkStep, episodeOf, stepBytesOf } from "../../recording/episodes.js";
import { MAX_RECORD_BYTES } from "../../recording/format.js";
import type { RecordingEvent } from "../../recording/writer.js";
import type { Peek, ResetOrder } from "../../worlds/group.js";
import type { Table } from "../../worlds/table.js";

export type EpisodeSink = (event: RecordingEvent) => void;

/** The part of a step that is always the server's. Images are too large for a client to send back. */
type Pictures = Pick<EpisodeStep, "timeIndex" | "byteObservation" | "goalMarksJson">;

/** What may wait for a client's report. */
const MAX_UNREPORTED = { steps: 256, bytes: 32 * 2 ** 20 };
/** A step shares its chunk with others. */
const MAX_STEP_BYTES = MAX_RECORD_BYTES / 2;
const NOTHING = new Uint8Array(0);

/** Hands the recorder the episodes of an environment on the server's robot: its own, or those that its client reports. */
export class EpisodeLog {
  readonly #start: EpisodeStart;
  readonly #ownImageBytes: number;
  readonly #isReported: boolean;
  readonly #record: EpisodeSink;
  #run = 0;
  #next = 0;
  #unreported: Pictures[] = [];
  /** Known once the run's start has been reported. */
  #stepBytes: readonly number[] | undefined;

  constructor(info: EnvironmentInfo, isReported: boolean, record: EpisodeSink) {
    const { id: envId, optionsJson, observationSpace, actionSpace } = info;
    this.#start = { run: 0, envId, optionsJson, seed: "", observationSpace, actionSpace, source: "" };
    this.#isReported = isReported;
    this.#record = record;
    this.#ownImageBytes = checkedStepBytes(this.#start)[2];
  }

  /** Follows each step, and each reset, which has an order. */
  follow(table: Table, { run, outcome, goal }: Peek, reset?: ResetOrder): void {
    if (reset) [this.#run, this.#next, this.#stepBytes, this.#unreported] = [run, 0, undefined, []];
    const goalMarksJson = goal ? JSON.stringify(goal) : "";
    const pictures = {
      timeIndex: outcome.timeIndex,
      byteObservation: new Uint8Array(table.bytes),
      goalMarksJson,
    };
    if (this.#isReported) {
      const count = this.#unreported.push(pictures);
      if (count > MAX_UNREPORTED.steps || count * this.#ownImageBytes > MAX_UNREPORTED.bytes)
        this.#unreported.shift();
      return;
    }
    if (reset) this.#addStart({ ...this.#start, seed: String(reset.seed ?? "") });
    const action = reset ? NOTHING : pack(table.actions);
    this.#addStep({
      ...outcome,
      ...pictures,
      index: this.#next,
      action,
      observation: pack(table.observations),
    });
  }

  /** Keeps nothing of a report that it refuses. */
  takeReport({ episodeStart, episodeSteps }: ChangeWorldsRequest): void {
    if (episodeStart.length + episodeSteps.length === 0) return;
    if (!this.#isReported || this.#run === 0)
      throw new InvalidArgumentError("reporting an episode needs reports_episodes, and a reset");
    if (episodeSteps.length > MAX_UNREPORTED.steps) {
      throw new LimitExceededError(
        `episode_steps has ${episodeSteps.length} entries; send at most ${MAX_UNREPORTED.steps} per call`,
      );
    }
    const { start, steps } = this.#accept(episodeStart, episodeSteps);
    if (start) this.#addStart(start);
    for (const step of steps) {
      const place = this.#unreported.findIndex(({ timeIndex }) => timeIndex === step.timeIndex);
      if (step.index !== this.#next || place < 0) continue;
      const { byteObservation, goalMarksJson } = this.#unreported.splice(0, place + 1)[place];
      this.#addStep({
        ...step,
        goalMarksJson,
        byteObservation: this.#stepBytes?.[2] ? byteObservation : new Uint8Array(0),
      });
    }
  }

  /** Steps with no start are dropped: their client was interrupted, and has not seen the latest reset. */
  #accept(
    encodedStart: Uint8Array,
    encodedSteps: Uint8Array[],
  ): { start?: EpisodeStart; steps: EpisodeStep[] } {
    try {
      const start =
        !this.#stepBytes && encodedStart.length > 0 ? EpisodeStart.decode(encodedStart) : undefined;
      const stepBytes = start ? checkedStepBytes(start) : this.#stepBytes;
      if (!stepBytes) return { steps: [] };
      const [action, floats, images] = stepBytes;
      if (images !== 0 && images !== this.#ownImageBytes)
        throw new Error("its boxes of uint8 must be the environment's own, or none");
      const steps = encodedSteps.map((bytes) => EpisodeStep.decode(bytes));
      for (const step of steps) checkStep([action, floats, 0], step);
      this.#stepBytes = stepBytes;
      return { start, steps };
    } catch (error) {
      throw new InvalidArgumentError(`the reported episode cannot be recorded: ${messageOf(error)}`);
    }
  }

  #addStart(start: EpisodeStart): void {
    this.#record({ topic: "/episode_starts", message: { ...start, run: this.#run }, unixMs: Date.now() });
  }

  /** Gives away `byteObservation`, whose memory goes on to the writer's thread. */
  #addStep(step: Omit<EpisodeStep, "run">): void {
    const [action, observation] = [new Uint8Array(step.action), new Uint8Array(step.observation)];
    this.#next++;
    this.#record({
      topic: "/episode_steps",
      message: { ...step, run: this.#run, action, observation },
      unixMs: Date.now(),
    });
  }
}

function checkedStepBytes(start: EpisodeStart): number[] {
  const stepBytes = stepBytesOf(episodeOf(start));
  const sum = stepBytes.reduce((sum, bytes) => sum + bytes);
  if (sum <= MAX_STEP_BYTES) return stepBytes;
  throw new LimitExceededError(
    `a step of ${start.envId} takes ${sum} bytes, and a recording keeps ${MAX_STEP_BYTES}; observe less, or serve without --record`,
  );
}
