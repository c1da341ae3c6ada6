import { once } from "node:events";
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from "node:worker_threads";
import { sharedWords } from "../../backend/shared-memory.js";
import type { Scene } from "../../robot/scene.js";
import type { Report } from "../../robot/status.js";
import type { Tracked, TrackerSetup } from "../../tracking/tracker.js";

export interface Job {
  /** A frame's raw images, or a snapshot to draw them from. */
  readonly source: Uint8Array | readonly number[];
  readonly jointsRad?: readonly number[];
  /** Whether the world has begun anew since the last job. */
  readonly fresh?: boolean;
}

export interface Reply extends Tracked {
  readonly id: number;
  readonly images: Uint8Array;
}

export interface ThreadSetup extends TrackerSetup {
  /** What snapshots are of, which may not hold the tracked object. Default: the tracker's scene. */
  readonly simulated?: Scene;
}

export interface WorkerSetup {
  readonly setup: ThreadSetup;
  readonly port: MessagePort;
  /** Counted up after each reply, for a thread that blocks until then. */
  readonly replies: Int32Array;
}

interface Order {
  readonly job: Job;
  readonly deliver: (reply: Reply) => void;
}

/** Shorter than the silence after which the gateway counts as stalled. */
const MAX_BLOCK_MS = 1500;
const SKIP_REPORT_INTERVAL_MS = 10_000;
const RESTART_DELAY_MS = 1000;

/** The tracker, on a thread of its own. One frame may wait for it, and a newer one takes that frame's place. */
export class TrackerThread {
  readonly #setup: ThreadSetup;
  readonly #report: Report;
  readonly #replies = sharedWords(1);
  #thread: { readonly worker: Worker; readonly port: MessagePort } | undefined;
  #restart: NodeJS.Timeout | undefined;
  /** Only the reply to the latest job is wanted. */
  #lastId = 0;
  #running: Order | undefined;
  #waiting: Order | undefined;
  #skipped = 0;
  #skipsReportedAtMs = -Infinity;

  static async start(setup: ThreadSetup, report: Report): Promise<TrackerThread> {
    const thread = new TrackerThread(setup, report);
    const { worker, port } = thread.#spawn();
    // The first rejects if the worker fails.
    await Promise.race([once(worker, "exit"), once(port, "message")]).catch(async (error: unknown) => {
      await thread.close();
      throw error;
    });
    return thread;
  }

  private constructor(setup: ThreadSetup, report: Report) {
    this.#setup = setup;
    this.#report = report;
  }

  /** Returns at once. `deliver` is called later, unless the frame is skipped. */
  submit(job: Job, deliver: Order["deliver"]): void {
    if (this.#waiting) this.#noteSkip();
    this.#waiting = { job, deliver };
    this.#advance();
  }

  /** Blocks until the job is done, and drops those before it. Undefined if it had to be skipped. */
  trackNow(job: Job): Reply | undefined {
    this.drop();
    const port = this.#thread?.port;
    port?.postMessage({ ...job, id: this.#lastId });
    const deadlineMs = performance.now() + MAX_BLOCK_MS;
    while (port) {
      const count = Atomics.load(this.#replies, 0);
      const reply: Reply | undefined = receiveMessageOnPort(port)?.message;
      if (reply?.id === this.#lastId) return reply;
      if (!reply && Atomics.wait(this.#replies, 0, count, deadlineMs - performance.now()) === "timed-out")
        break;
    }
    this.#noteSkip();
    return undefined;
  }

  /** Nothing that has been submitted will be delivered. */
  drop(): void {
    this.#lastId++;
    this.#running = undefined;
    this.#waiting = undefined;
  }

  async close(): Promise<void> {
    const thread = this.#thread;
    this.#thread = undefined;
    clearTimeout(this.#restart);
    this.drop();
    await thread?.worker.terminate();
  }

  #advance(): void {
    if (this.#running || !this.#waiting || !this.#thread) return;
    this.#running = this.#waiting;
    this.#waiting = undefined;
    this.#thread.port.postMessage({ ...this.#running.job, id: ++this.#lastId });
  }

  #spawn(): { worker: Worker; port: MessagePort } {
    const { port1: port, port2 } = new MessageChannel();
    const workerData: WorkerSetup = { setup: this.#setup, port: port2, replies: this.#replies };
    const worker = new Worker(new URL("./tracker-worker.js", import.meta.url), {
      workerData,
      transferList: [port2],
      execArgv: [],
    });
    port.on("message", (reply: Reply) => {
      if (reply.id !== this.#lastId) return;
      const done = this.#running;
      this.#running = undefined;
      this.#advance();
      done?.deliver(reply);
    });
    worker.on("error", ({ message: cause }) => {
      if (worker !== this.#thread?.worker) return;
      const message = `the thread that tracks the cube crashed, and is started again: ${cause}`;
      this.#report({ level: "error", code: "internal", message });
      this.#thread = undefined;
      this.drop();
      this.#restart = setTimeout(() => this.#spawn(), RESTART_DELAY_MS);
    });
    this.#thread = { worker, port };
    this.#advance();
    return this.#thread;
  }

  #noteSkip(): void {
    const skipped = ++this.#skipped;
    if (performance.now() - this.#skipsReportedAtMs < SKIP_REPORT_INTERVAL_MS) return;
    this.#skipsReportedAtMs = performance.now();
    const message = `the tracker is behind the cameras, and skips frames (${skipped} so far); free a core for it, or publish fewer`;
    this.#report({ level: "warn", code: "tracker_skipping", message, values: { skipped } });
  }
}
