import { closeSync, openSync, readSync, writevSync } from "node:fs";
import { messageOf } from "../../common/errors.js";
import type { Outcomes, SharedStep } from "../../gen/trifinger/v1/environment.js";
import type { Report } from "../../robot/status.js";
import { mapArrays } from "./outcomes.js";

const NOTHING = new Uint8Array(0);
/** More than the actions of the largest rollout. */
const MAX_ACTION_BYTES = 2 ** 28;

/** A caller's way to the memory that a private server shares with its parent. If it fails, gRPC's messages serve. */
export class SharedSteps {
  readonly #path: string | undefined;
  readonly #report: Report;
  #descriptor: number | undefined;
  #actions = Buffer.alloc(0);

  constructor(path: string | undefined, report: Report) {
    this.#path = path;
    this.#report = report;
  }

  /** Good until the next call. */
  readActions({ offset, actionBytes }: SharedStep): Uint8Array | undefined {
    if (actionBytes > MAX_ACTION_BYTES) return undefined;
    if (this.#actions.length !== actionBytes) this.#actions = Buffer.allocUnsafe(actionBytes);
    return this.#moves(actionBytes, (file) => readSync(file, this.#actions, 0, actionBytes, offset))
      ? this.#actions
      : undefined;
  }

  write({ offset }: SharedStep, parts: Uint8Array[]): boolean {
    const bytes = parts.reduce((sum, { length }) => sum + length, 0);
    return this.#moves(bytes, (file) => writevSync(file, parts, offset));
  }

  /** Writes the arrays, and returns what is left to send. */
  share(place: SharedStep | undefined, outcomes: Outcomes | undefined): Outcomes | undefined {
    if (!place || !outcomes) return undefined;
    const parts: Uint8Array[] = [];
    const rest = mapArrays(outcomes, (array) => {
      parts.push(array);
      return NOTHING;
    });
    return this.write(place, parts) ? { ...rest, sharedBytes: parts.map(({ length }) => length) } : undefined;
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }

  #moves(bytes: number, move: (descriptor: number) => number): boolean {
    if (this.#path === undefined) return false;
    try {
      this.#descriptor ??= openSync(this.#path, "r+");
      return move(this.#descriptor) === bytes;
    } catch (error) {
      this.#report({
        level: "warn",
        code: "progress",
        message: `steps go without shared memory: ${messageOf(error)}`,
      });
      return false;
    }
  }
}
