import type { Frontend } from "../../backend/frontend.js";
import { StepRecord } from "../../backend/step-record.js";
import type { Engine } from "../../backend/waiters.js";
import type { Diagnostic } from "../../gen/trifinger/v1/diagnostics.js";
import type { Gap } from "../../gen/trifinger/v1/recording.js";
import { describeGap } from "../../recording/describe.js";
import type { RecordingEvent } from "../../recording/writer.js";
import { FRAME_PIXELS } from "../../robot/image.js";
import type { LoopMode, Report } from "../../robot/status.js";
import type { Entry } from "./batch.js";
import { Collector } from "./collector.js";

const MAX_UNWRITTEN_BYTES: Readonly<Record<LoopMode, number>> = {
  // About 16 s of a robot with a cube.
  realtime: 16 * 2 ** 20,
  // A held robot adds no steps, but a client could go on starting and stopping runs without end.
  lockstep: 128 * 2 ** 20,
};
/** What any entry is taken to cost, beside its steps. */
const ENTRY_BYTES = 1024;
/** Fewer than 500 more can run before the next flush, so a killed lockstep server loses under 1000. */
const MAX_UNWRITTEN_LOCKSTEP_STEPS = 500;

export interface BacklogOptions {
  readonly images: boolean;
  readonly report: Report;
  /** Starts to write a batch. `noteWritten` is called once for each. */
  send(batch: Entry[]): void;
}

/** Bounds what waits for the disk: by holding a lockstep robot, and by leaving a gap behind a realtime one. */
export class Backlog {
  readonly #engine: Engine;
  readonly #report: Report;
  readonly #send: (batch: Entry[]) => void;
  readonly #collector: Collector;
  readonly #holdBytes: number;
  readonly #maxBytes: number;
  /** The size of each batch that has been sent and not written, and their sum. */
  readonly #batchBytes: number[] = [];
  #bytes = 0;
  #batch: Entry[] = [];

  constructor(frontend: Frontend, engine: Engine, { images, report, send }: BacklogOptions) {
    this.#engine = engine;
    this.#report = report;
    this.#send = send;
    this.#collector = new Collector(frontend, images, (entry) => this.#batch.push(entry));
    this.#holdBytes = MAX_UNWRITTEN_LOCKSTEP_STEPS * new StepRecord(frontend.link).data.byteLength;
    this.#maxBytes = MAX_UNWRITTEN_BYTES[frontend.link.mode];
  }

  get lostSteps(): number {
    return this.#collector.lostSteps;
  }

  addDiagnostic(message: Diagnostic): void {
    this.addEvent({ topic: "/diagnostics", message, unixMs: message.timestampMs });
  }

  addEvent(event: RecordingEvent): void {
    this.#collector.addEvent(event);
  }

  /** Sends what is new as one batch. */
  flush(): void {
    this.#collector.collect();
    const batch = this.#batch;
    if (batch.length === 0) return;
    this.#batch = [];
    const bytes = batch.reduce((sum, entry) => sum + bytesOf(entry), 0);
    this.#batchBytes.push(bytes);
    this.#bytes += bytes;
    this.#send(batch);
    for (const entry of batch) if (entry.topic === "/gaps") this.#reportGap(entry.message);

    if (this.#bytes >= this.#holdBytes) this.#engine.hold?.(true);
    if (this.#bytes >= this.#maxBytes && !this.#collector.dropping) {
      const message = "the recording has fallen too far behind, and drops steps until the disk catches up";
      this.#report({ level: "warn", code: "recording_behind", message });
      this.#collector.dropping = true;
    }
  }

  /** The oldest batch is in the file. */
  noteWritten(): void {
    this.#bytes -= this.#batchBytes.shift() ?? 0;
    // Only at half, or a disk that is a little too slow would leave a gap in every batch.
    if (this.#bytes < this.#maxBytes / 2) this.#collector.dropping = false;
    if (this.#bytes < this.#holdBytes) this.#engine.hold?.(false);
  }

  /** Sends the rest, with the mark of any open gap. */
  finish(): void {
    this.#collector.collect();
    this.#collector.dropping = false;
    this.flush();
    // The report of that gap.
    this.flush();
  }

  #reportGap(gap: Gap): void {
    const message = `the recording has a gap: ${describeGap(gap)}`;
    this.#report({ level: "warn", code: "recording_gap", message, values: { ...gap } });
  }
}

function bytesOf(entry: Entry): number {
  if (entry.topic === "/episode_steps")
    return ENTRY_BYTES + entry.message.observation.length + entry.message.byteObservation.length;
  if (entry.topic !== "/steps") return ENTRY_BYTES;
  return ENTRY_BYTES + entry.records.byteLength + FRAME_PIXELS * entry.images.size;
}
