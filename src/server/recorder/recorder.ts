import { once } from "node:events";
import { unlink } from "node:fs/promises";
import { Worker } from "node:worker_threads";
import type { Engine } from "../../backend/waiters.js";
import type { PhysicsKeys } from "../../config/physics-file.js";
import type { RecordingStatus } from "../../gen/trifinger/v1/robot.js";
import { countOf } from "../../recording/describe.js";
import type { RecordingEvent } from "../../recording/writer.js";
import type { Report } from "../../robot/status.js";
import { RECORDING_CLOSE_MS, type RecordOptions } from "../gateway.js";
import type { ServiceContext } from "../services/calls.js";
import { descriptionToWire } from "../services/wire.js";
import { Backlog } from "./backlog.js";
import type { WriterCommand, WriterReply, WriterSetup } from "./batch.js";

/** Steps between flushes, or the time that they would take if that is shorter. */
const FLUSH_STEPS = 200;
const FLUSH_MS = 200;
/** At shutdown, a disk that is refusing writes gets only a few more tries. */
const FAILING_CLOSE_MS = 500;

/** Serves `--record`, on the frontend's thread. A thread of its own encodes and writes. */
export class Recorder {
  readonly #path: string;
  readonly #worker: Worker;
  readonly #report: Report;
  readonly #backlog: Backlog;
  readonly #stopFollowing: () => void;
  readonly #exited: Promise<number>;
  /** Why the file cannot be written now, or empty. */
  #error = "";
  #isFollowing = true;

  /** Settles once the file exists and has its header. */
  static async start(
    context: ServiceContext,
    engine: Engine,
    options: RecordOptions,
    physics?: PhysicsKeys,
  ): Promise<Recorder> {
    const { frontend, cameras } = context;
    const { config, mode, traits } = frontend.link;
    const robot = descriptionToWire(frontend);
    const workerData: WriterSetup = { ...options, config, mode, traits, robot, rig: cameras.rig, physics };
    const worker = new Worker(new URL("./writer-worker.js", import.meta.url), { workerData });
    await once(worker, "message");
    return new Recorder(context, engine, options, worker);
  }

  private constructor(
    { frontend, diagnostics, report }: ServiceContext,
    engine: Engine,
    { path, images }: RecordOptions,
    worker: Worker,
  ) {
    this.#path = path;
    this.#worker = worker;
    this.#report = report;
    const backlog = new Backlog(frontend, engine, { images, report, send: (batch) => this.#post(batch) });
    this.#backlog = backlog;

    const flush = (): void => backlog.flush();
    const timer = setInterval(
      flush,
      Math.min(FLUSH_MS, (FLUSH_STEPS * frontend.link.config.timing.periodUs) / 1000),
    );
    const stops = [
      () => clearInterval(timer),
      frontend.steps.beforeLoss(flush),
      diagnostics.follow((diagnostic) => backlog.addDiagnostic(diagnostic)),
    ];
    this.#stopFollowing = () => {
      this.#isFollowing = false;
      for (const stop of stops) stop();
    };

    worker.on("message", (reply: WriterReply) => this.#hear(reply));
    worker.on("error", (error) => {
      this.#stopFollowing();
      worker.removeAllListeners("message");
      this.#fail(`recording to ${path} has stopped: ${error.message}`);
      engine.hold?.(false);
    });
    this.#exited = new Promise((resolve) => worker.on("exit", resolve));
  }

  get status(): RecordingStatus {
    return { path: this.#path, error: this.#error, lostSteps: this.#backlog.lostSteps };
  }

  addEvent(event: RecordingEvent): void {
    if (this.#isFollowing) this.#backlog.addEvent(event);
  }

  /** Finishes the file, if the disk allows. Returns what it lacks, if anything. */
  async close(): Promise<string | undefined> {
    this.#backlog.finish();
    this.#stopFollowing();
    this.#post("end");
    const giveUp = (): void => {
      this.#worker.removeAllListeners("message");
      this.#fail(
        `${this.#path} is left truncated: the disk did not take its end in time; "trifinger log repair" saves the rest`,
      );
      void this.#worker.terminate();
    };
    const deadline = setTimeout(giveUp, this.#error ? FAILING_CLOSE_MS : RECORDING_CLOSE_MS);
    await this.#exited;
    clearTimeout(deadline);
    const { path, error, lostSteps } = this.status;
    if (error) return error;
    if (lostSteps === 0) return undefined;
    return `${path} lacks ${countOf(lostSteps, "step")}, as recording fell behind; "trifinger log info" lists the gaps`;
  }

  /** For a server that did not start, so that the same command can be tried again. */
  async discard(): Promise<void> {
    this.#stopFollowing();
    await this.#worker.terminate();
    await unlink(this.#path);
  }

  #post(command: WriterCommand): void {
    const entries = command === "end" ? [] : command;
    const moved = entries.flatMap((entry) => {
      if (entry.topic === "/episode_steps") return entry.message.byteObservation.buffer as ArrayBuffer;
      return entry.topic === "/steps" ? entry.records.buffer : [];
    });
    this.#worker.postMessage(command, moved);
  }

  #hear(reply: WriterReply): void {
    if (reply === "written") {
      if (this.#error) {
        this.#report({
          level: "info",
          code: "recording_resumed",
          message: `${this.#path} can be written again`,
        });
      }
      this.#error = "";
      this.#backlog.noteWritten();
    } else if (!this.#error) {
      this.#fail(
        `${this.#path} cannot be written (${reply.failure}); free some space, and recording goes on`,
      );
    }
  }

  #fail(message: string): void {
    this.#error = message;
    this.#report({ level: "error", code: "recording_error", message });
  }
}
