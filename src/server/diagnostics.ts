import { Metadata, type ServerWritableStream } from "@grpc/grpc-js";
import { type Diagnostic, DiagnosticLevel } from "../gen/trifinger/v1/diagnostics.js";
import type { WatchDiagnosticsRequest, WatchDiagnosticsResponse } from "../gen/trifinger/v1/robot.js";
import type { Report } from "../robot/status.js";

const LEVELS = {
  state: DiagnosticLevel.STATE,
  info: DiagnosticLevel.INFO,
  warn: DiagnosticLevel.WARN,
  error: DiagnosticLevel.ERROR,
};
const RECENT_COUNT = 100;
/** Bounds the memory that a stalled reader costs. */
const MAX_UNSENT = 500;

/** Where every diagnostic arrives. It is logged, kept for a while, and sent to those who watch. */
export class Diagnostics {
  readonly #log: Report;
  readonly #recent: Diagnostic[] = [];
  readonly #devices = new Map<string, Diagnostic>();
  readonly #listeners = new Set<(diagnostic: Diagnostic) => void>();

  constructor(log: Report) {
    this.#log = log;
  }

  /** The latest report of each device. */
  get devices(): Diagnostic[] {
    return [...this.#devices.values()];
  }

  readonly report: Report = (reported) => {
    const { level, code, message, source = "", bus = "", values = {} } = reported;
    const diagnostic = { timestampMs: Date.now(), level: LEVELS[level], code, message, source, bus, values };
    if (level === "state") {
      this.#devices.set(source, diagnostic);
      return;
    }
    this.#log(reported);
    if (this.#recent.push(diagnostic) > RECENT_COUNT) this.#recent.shift();
    for (const listener of this.#listeners) listener(diagnostic);
  };

  /** Gives `listener` the recent diagnostics, then each new one. Returns the way to stop. */
  follow(listener: (diagnostic: Diagnostic) => void): () => void {
    for (const diagnostic of this.#recent) listener(diagnostic);
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** Serves one `WatchDiagnostics` call. */
  watch(call: ServerWritableStream<WatchDiagnosticsRequest, WatchDiagnosticsResponse>): void {
    let missed = 0;
    call.sendMetadata(new Metadata());
    const stop = this.follow((diagnostic) => {
      if (call.writableLength >= MAX_UNSENT) missed++;
      else {
        call.write({ diagnostic, missed });
        missed = 0;
      }
    });
    call.on("cancelled", stop);
  }
}
