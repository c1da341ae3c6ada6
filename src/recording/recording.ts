import { InvalidArgumentError } from "../common/errors.js";
import type { Diagnostic } from "../gen/trifinger/v1/diagnostics.js";
import type { CameraImages, Gap } from "../gen/trifinger/v1/recording.js";
import type { Action, ObjectPose, Observation, Status, Step } from "../gen/trifinger/v1/step.js";
import { Contents, type RecordedRun } from "./contents.js";
import type { RecordedEpisode, RecordedEpisodeStep } from "./episodes.js";
import { DamagedRecordingError, TruncatedRecordingError } from "./errors.js";
import { type Messages, TOPICS, type Topic } from "./format.js";
import type { Header } from "./header.js";
import { type McapChannel, McapFile, type McapMessage } from "./mcap-file.js";
import { type Progress, scan } from "./scan.js";

/** A step as it is on the wire, with no part missing. */
export interface RecordedStep extends Step {
  observation: Observation;
  desiredAction: Action;
  appliedAction: Action;
  status: Status;
  /** Each object's true position and orientation, as in a snapshot. Empty if the driver did not know them. */
  objectPoses: number[];
}

type Problem = TruncatedRecordingError | DamagedRecordingError;

/** An open recording. It holds one small index entry per chunk, and reads steps on demand. Calls may overlap. */
export class Recording {
  readonly path: string;
  readonly sizeBytes: number;
  readonly header: Header;
  readonly runs: readonly Readonly<RecordedRun>[];
  /** Of the environments that had the robot. Each is one of the runs. */
  readonly episodes: readonly Readonly<RecordedEpisode>[];
  readonly gaps: readonly Gap[];
  readonly diagnosticCounts: Readonly<Contents["diagnosticCounts"]>;
  /** Why only the first part of the file can be read, if that is so. */
  readonly problem: Problem | undefined;
  readonly #file: McapFile;
  readonly #contents: Contents;

  /** Reads the file through once, to check it. Throws a `RecordingError` unless at least its header is sound. */
  static async open(path: string, onProgress?: Progress): Promise<Recording> {
    const file = await McapFile.open(path);
    try {
      const contents = new Contents();
      const problem = await scan(file, contents, onProgress).then(
        () => undefined,
        (error: unknown) => {
          if (error instanceof TruncatedRecordingError || error instanceof DamagedRecordingError)
            return error;
          throw error;
        },
      );
      if (!contents.header) throw problem ?? file.damaged(0, "it has no header");
      return new Recording(file, contents, contents.header, problem);
    } catch (error) {
      await file.close();
      throw error;
    }
  }

  private constructor(file: McapFile, contents: Contents, header: Header, problem: Problem | undefined) {
    this.path = file.path;
    this.sizeBytes = file.size;
    this.header = header;
    this.runs = contents.runs;
    this.episodes = [...contents.episodes.values()].flatMap(({ episode, spans }) =>
      spans.length > 0 ? episode : [],
    );
    this.gaps = contents.gaps;
    this.diagnosticCounts = contents.diagnosticCounts;
    this.problem = problem;
    this.#file = file;
    this.#contents = contents;
  }

  /** The run with this number. */
  run(run: number): Readonly<RecordedRun> {
    const { runs } = this;
    const found = runs.find((recorded) => recorded.run === run);
    if (found) return found;
    const has =
      runs.length === 0 ? "it has none" : `its runs are ${runs[0].run} to ${runs[runs.length - 1].run}`;
    throw new InvalidArgumentError(`${this.path} has no run ${run}; ${has}`);
  }

  /** A run's steps with `from <= t < to`, in order. Those lost to a gap are left out. */
  async *steps(run: number, from = 0, to = Infinity): AsyncGenerator<RecordedStep> {
    for (const { offset, t, count } of this.#contents.spans.get(run) ?? []) {
      if (t >= to) return;
      if (t + count <= from) continue;
      const steps = await this.#stepsAt(offset);
      yield* steps.filter(
        (step) => step.run === run && step.t >= Math.max(t, from) && step.t < Math.min(t + count, to),
      );
    }
  }

  /** The same, as an array. */
  async readSteps(run: number, from: number, to: number): Promise<RecordedStep[]> {
    const steps: RecordedStep[] = [];
    for await (const step of this.steps(run, from, to)) steps.push(step);
    return steps;
  }

  /** The reset and the steps of a run's episode, if it is one: from the last one before robot step `from`, up to `to`. */
  async *episodeSteps(run: number, from = 0, to = Infinity): AsyncGenerator<RecordedEpisodeStep> {
    yield* this.#contents.episodes
      .get(run)
      ?.read(from, to, (offset) => this.#messagesAt(offset, "/episode_steps")) ?? [];
  }

  /** The newest images that a run had at step `t`, if `--record-images` kept any. */
  async imagesAt(run: number, t: number): Promise<CameraImages | undefined> {
    const place = this.#contents.images.findLast((place) => place.run === run && place.t <= t);
    const frames = place ? await this.#messagesAt(place.offset, "/images") : [];
    return frames.findLast((frame) => frame.run === run && frame.t <= t);
  }

  async *diagnostics(): AsyncGenerator<Diagnostic> {
    for (const offset of this.#contents.diagnosticOffsets)
      yield* await this.#messagesAt(offset, "/diagnostics");
  }

  /** Every topic, those of later releases included. */
  get channels(): McapChannel[] {
    return this.#file.channels;
  }

  /** Every message, still encoded, a chunk at a time. */
  async *chunks(onProgress?: Progress): AsyncGenerator<McapMessage[]> {
    for (const offset of this.#contents.chunkOffsets) {
      const messages: McapMessage[] = [];
      this.#file.forEachMessage(await this.#file.recordAt(offset), offset, (topic, data, timeNs) => {
        messages.push({ topic, data, timeNs });
      });
      yield messages;
      onProgress?.(offset / this.sizeBytes);
    }
  }

  close(): Promise<void> {
    return this.#file.close();
  }

  async #messagesAt<Name extends Topic>(offset: number, wanted: Name): Promise<Messages[Name][]> {
    const messages: Messages[Name][] = [];
    this.#file.forEachMessage(await this.#file.recordAt(offset), offset, (topic, data) => {
      if (topic === wanted) messages.push(TOPICS[wanted].decode(data));
    });
    return messages;
  }

  async #stepsAt(offset: number): Promise<RecordedStep[]> {
    const steps: RecordedStep[] = [];
    let objectPoses: number[] = [];
    this.#file.forEachMessage(await this.#file.recordAt(offset), offset, (topic, data) => {
      if (topic === "/object_poses") objectPoses = TOPICS[topic].decode(data).values;
      else if (topic === "/steps") steps.push(this.#whole(TOPICS[topic].decode(data), objectPoses));
    });
    return steps;
  }

  #whole(step: Step, objectPoses: number[]): RecordedStep {
    const { observation, desiredAction, appliedAction, status } = step;
    const jointCount = this.header.robot.jointNames.length;
    if (observation?.position.length !== jointCount || !desiredAction || !appliedAction || !status) {
      throw new Error(`step ${step.t} is incomplete`);
    }
    return { ...step, observation, desiredAction, appliedAction, status, objectPoses };
  }
}

/** Each object's pose in a camera frame. None if nothing is tracked. */
export function posesSeenBy(camera: Step["camera"]): ObjectPose[] {
  if (!camera?.objectPose) return [];
  return camera.objectPoses.length > 0 ? camera.objectPoses : [camera.objectPose];
}
