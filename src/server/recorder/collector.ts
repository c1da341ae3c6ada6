import type { Frontend } from "../../backend/frontend.js";
import type { PublishedFrame } from "../../backend/published-frames.js";
import { StepCursor } from "../../backend/step-cursor.js";
import { StepRecord } from "../../backend/step-record.js";
import { CameraError, TimeIndexExpiredError } from "../../common/errors.js";
import type { Gap } from "../../gen/trifinger/v1/recording.js";
import type { RecordingEvent } from "../../recording/writer.js";
import type { Entry } from "./batch.js";

/** Follows the robot, and lines up its runs, steps, episodes and diagnostics for the file. It only copies. */
export class Collector {
  /** While this is set, nothing is kept, and a gap counts it instead. */
  dropping = false;
  /** In all gaps so far. */
  lostSteps = 0;
  readonly #frontend: Frontend;
  readonly #keepsImages: boolean;
  readonly #add: (entry: Entry) => void;
  readonly #cursor: StepCursor;
  /** Room for the whole time series. */
  readonly #records: Float64Array;
  /** Each waits for its place, before step `t`. */
  readonly #events: { readonly event: RecordingEvent; readonly t: number }[] = [];
  #used = 0;
  #published = new Map<number, PublishedFrame>();
  #images = new Map<number, Uint8Array>();
  /** The run's latest published frame. */
  #publishedId = 0;
  /** The latest run seen, and which of its boundaries have been passed on. */
  #run = 0;
  #stage: "new" | "started" | "ended" = "ended";
  #nextT = 0;
  #gap: Gap | undefined;

  constructor(frontend: Frontend, keepsImages: boolean, add: (entry: Entry) => void) {
    const { link } = frontend;
    this.#frontend = frontend;
    this.#keepsImages = keepsImages;
    this.#add = add;
    this.#cursor = new StepCursor(frontend, 1);
    this.#records = new Float64Array(link.series.length * new StepRecord(link).data.length);
  }

  /** Takes all that has happened since the last call. Must be called before each new run. */
  collect(): void {
    if (!this.dropping) this.#closeGap();
    const { run } = this.#frontend.steps;
    if (run > this.#run) {
      this.#run = run;
      this.#stage = "new";
      this.#nextT = 0;
      this.#publishedId = 0;
    }
    if (this.#stage !== "ended") this.#followRun();
    this.#passEvents(Infinity);
  }

  /** Reads no step, because a diagnostic can arise while someone else is reading one. */
  addEvent(event: RecordingEvent): void {
    if (!this.dropping) this.#events.push({ event, t: this.#frontend.link.series.completed });
    else if (event.topic === "/diagnostics") this.#openGap().diagnostics++;
  }

  #followRun(): void {
    const { link, control } = this.#frontend;
    const { mailbox } = link;
    const run = this.#run;
    if (this.#stage === "new" && !this.dropping) {
      const commands = mailbox.commandRun.get() === run;
      const message = { run, controller: control.startedBy, worldStartJson: mailbox.start.get(), commands };
      this.#add({ topic: "/run_starts", message, unixMs: Date.now() });
      this.#stage = "started";
    }
    // Looked at first, because a run's last step is published before its end.
    const ended = mailbox.endedRun.get() === run;
    this.#cursor.advance((record) => this.#take(record));
    this.#passSteps();
    if (ended) this.#endRun();
  }

  #take(record: StepRecord): void {
    // Steps that expired unseen are lost as well.
    const lost = record.t - this.#nextT + Number(this.dropping);
    if (lost > 0) {
      const gap = this.#openGap();
      if (gap.steps === 0) Object.assign(gap, { run: this.#run, t: this.#nextT });
      gap.steps += lost;
      this.lostSteps += lost;
    }
    this.#nextT = record.t + 1;
    if (this.dropping) return;
    this.#closeGap();
    this.#passEvents(record.t);
    this.#records.set(record.data, this.#used);
    this.#used += record.data.length;
    const frame = this.#frontend.steps.published.frameOf(record);
    if (frame) this.#takePublished(frame);
  }

  #takePublished(frame: PublishedFrame): void {
    const { id } = frame;
    this.#published.set(id, frame);
    if (!this.#keepsImages || id === this.#publishedId) return;
    this.#publishedId = id;
    try {
      this.#images.set(id, this.#frontend.steps.published.imagesOf(id));
    } catch (error) {
      // A CameraError says that the frame is only a pose.
      if (error instanceof TimeIndexExpiredError) this.#openGap().frames++;
      else if (!(error instanceof CameraError)) throw error;
    }
  }

  #passSteps(): void {
    if (this.#used === 0) return;
    this.#add({
      topic: "/steps",
      run: this.#run,
      records: this.#records.slice(0, this.#used),
      published: this.#published,
      images: this.#images,
      errorMessage: this.#frontend.link.mailbox.endReason.get(),
    });
    this.#published = new Map();
    this.#images = new Map();
    this.#used = 0;
  }

  /** Those that came before step `t`. */
  #passEvents(t: number): void {
    while (this.#events.length > 0 && this.#events[0].t <= t) {
      const [{ event }] = this.#events.splice(0, 1);
      this.#passSteps();
      this.#add(event);
    }
  }

  #endRun(): void {
    const { endReason, failedRun } = this.#frontend.link.mailbox;
    const run = this.#run;
    const message = { run, steps: this.#nextT, reason: endReason.get(), failed: failedRun.get() === run };
    if (this.#stage === "new") this.#openGap().runs++;
    else this.#add({ topic: "/run_ends", message, unixMs: Date.now() });
    this.#stage = "ended";
  }

  #openGap(): Gap {
    this.#gap ??= { run: 0, t: 0, steps: 0, runs: 0, diagnostics: 0, frames: 0 };
    return this.#gap;
  }

  #closeGap(): void {
    if (!this.#gap) return;
    this.#passSteps();
    this.#add({ topic: "/gaps", message: this.#gap, unixMs: Date.now() });
    this.#gap = undefined;
  }
}
