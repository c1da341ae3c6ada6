import { DiagnosticLevel } from "../gen/trifinger/v1/diagnostics.js";
import type { Gap, RunEnd, RunStart } from "../gen/trifinger/v1/recording.js";
import { EpisodeIndex } from "./episodes.js";
import { TOPICS } from "./format.js";
import { type Header, headerFrom } from "./header.js";

export interface RecordedRun extends RunStart {
  /** How many steps the file holds. */
  steps: number;
  /** One more than the last time index known. It exceeds `steps` if the run has gaps. */
  length: number;
  /** How many camera frames have their images in the file. */
  frames: number;
  /** Absent if the file stops first. */
  end?: RunEnd;
}

/** Where some consecutive steps of a run lie. */
export interface Span {
  readonly offset: number;
  readonly t: number;
  count: number;
}

/** What a recording holds and where, gathered message by message. It keeps no steps. */
export class Contents {
  header: Header | undefined;
  readonly runs: RecordedRun[] = [];
  readonly gaps: Gap[] = [];
  /** By run. */
  readonly spans = new Map<number, Span[]>();
  /** By run. */
  readonly episodes = new Map<number, EpisodeIndex>();
  /** Where each frame's images lie, and its first step. */
  readonly images: { readonly offset: number; readonly run: number; readonly t: number }[] = [];
  /** Of the chunks that are sound. */
  readonly chunkOffsets: number[] = [];
  readonly diagnosticOffsets: number[] = [];
  readonly diagnosticCounts = { info: 0, warn: 0, error: 0 };
  #span: Span | undefined;

  /** Takes a message of the chunk at `offset`. */
  add(topic: string, data: Uint8Array, offset: number): void {
    if (topic === "/steps") this.#addStep(data, offset);
    else if (topic === "/header") this.header = headerFrom(TOPICS[topic].decode(data));
    else if (topic === "/run_starts") {
      const start = TOPICS[topic].decode(data);
      this.runs.push({ ...start, steps: 0, length: 0, frames: 0 });
      this.spans.set(start.run, []);
      this.#span = undefined;
    } else if (topic === "/run_ends") {
      const end = TOPICS[topic].decode(data);
      Object.assign(this.#latestRun(end.run), { end, length: end.steps });
    } else if (topic === "/images") {
      const { run, t } = TOPICS[topic].decode(data);
      this.#latestRun(run).frames++;
      this.images.push({ offset, run, t });
    } else if (topic === "/episode_starts") {
      const start = TOPICS[topic].decode(data);
      this.episodes.set(start.run, new EpisodeIndex(start));
    } else if (topic === "/episode_steps") {
      const step = TOPICS[topic].decode(data);
      // Its start may have been lost to a gap.
      this.episodes.get(step.run)?.add(step, offset);
    } else if (topic === "/gaps") {
      this.gaps.push(TOPICS[topic].decode(data));
      this.#span = undefined;
    } else if (topic === "/diagnostics") {
      const { level } = TOPICS[topic].decode(data);
      this.diagnosticCounts[
        level === DiagnosticLevel.ERROR ? "error" : level === DiagnosticLevel.WARN ? "warn" : "info"
      ]++;
      if (this.diagnosticOffsets.at(-1) !== offset) this.diagnosticOffsets.push(offset);
    }
  }

  /** Decodes only the first step of a span, which makes opening many times faster than reading. */
  #addStep(data: Uint8Array, offset: number): void {
    if (this.#span?.offset !== offset) {
      const { run, t } = TOPICS["/steps"].decode(data);
      this.#span = { offset, t, count: 0 };
      this.spans.get(this.#latestRun(run).run)?.push(this.#span);
    }
    const run = this.runs[this.runs.length - 1];
    run.steps++;
    run.length = this.#span.t + ++this.#span.count;
  }

  #latestRun(expected: number): RecordedRun {
    const run = this.runs.at(-1);
    if (run?.run !== expected) throw new Error(`run ${expected} has no start`);
    return run;
  }
}
