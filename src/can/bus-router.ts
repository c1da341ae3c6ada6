import type { Report } from "../robot/status.js";
import type { CanBus, CanDevice, CanFrame } from "./bus.js";

const WARNING_INTERVAL_MS = 10_000;

/** Hands a bus's frames to its devices, and counts those that none of them takes. */
export class BusRouter {
  readonly bus: CanBus;
  readonly devices: CanDevice[] = [];
  readonly #report: Report;
  #ignored = 0;
  #ignoredAtWarning = 0;
  #lastIgnoredId = 0;
  #sinceWarningMs = Infinity;

  constructor(bus: CanBus, report: Report) {
    this.bus = bus;
    this.#report = report;
  }

  start(): void {
    this.bus.listen((frame) => this.#route(frame));
  }

  tick(periodMs: number): void {
    this.#sinceWarningMs += periodMs;
    if (this.#ignored === this.#ignoredAtWarning || this.#sinceWarningMs < WARNING_INTERVAL_MS) return;
    this.#sinceWarningMs = 0;
    this.#ignoredAtWarning = this.#ignored;
    const { name } = this.bus;
    const id = this.#lastIgnoredId.toString(16).toUpperCase().padStart(3, "0");
    this.#report({
      level: "warn",
      code: "ignored_frames",
      bus: name,
      message: `${name}: ${this.#ignored} short, unknown or error frames ignored so far, the latest with id ${id}`,
      values: { frames: this.#ignored },
    });
  }

  #route(frame: CanFrame): void {
    for (const device of this.devices) if (device.accept(frame)) return;
    this.#ignored++;
    this.#lastIgnoredId = frame.id;
  }
}
