import { basename } from "node:path";
import type * as wire from "../gen/trifinger/v1/step.js";
import { InvalidArgumentError } from "../robot/errors.js";
import { type Action, actionToWire } from "./action.js";
import type { CallOptions, Connection } from "./connection.js";
import { ControlChannel } from "./control-channel.js";
import { required } from "./step.js";

/** Long enough for the getters of one step, and too short for that step to expire meanwhile. */
const CACHE_MS = 50;

/** Sends actions and fetches steps, remembering the run that this client controls and the steps it last saw. */
export class StepSource {
  readonly #channel: ControlChannel;
  readonly #lockstep: boolean;
  readonly #name = `${basename(process.argv[1] ?? "node")} (pid ${process.pid})`;
  #run = 0;
  #cached: (wire.Step | undefined)[] = [];
  #cachedAtMs = 0;

  constructor(connection: Connection, lockstep: boolean) {
    this.#channel = new ControlChannel(connection);
    this.#lockstep = lockstep;
  }

  /** 0 for a reader, which follows the latest run. */
  get run(): number {
    return this.#run;
  }

  /** Returns the first action's step. */
  async append(actions: readonly Action[], options?: CallOptions): Promise<number> {
    const appendActions = {
      actions: actions.map(actionToWire),
      run: this.#run,
      controllerName: this.#name,
      // In lockstep they exist already, and save the next round trip.
      returnStep: this.#lockstep,
      returnNextObservation: this.#lockstep,
    };
    const response = required((await this.#channel.request({ appendActions }, options)).appendActions);
    this.#run = response.run;
    this.#cache(response.step, response.nextStep);
    return response.t;
  }

  /** The result may be cached: copy what is handed out. */
  async get(t: number, observationOnly: boolean, options?: CallOptions): Promise<wire.Step> {
    checkWholeNumber("the time index", t);
    if (performance.now() - this.#cachedAtMs < CACHE_MS) {
      const hit = this.#cached.find((step) => step?.t === t && step.run === this.#run);
      if (hit && (observationOnly || hit.status)) return hit;
    }
    const response = await this.#channel.request(
      { getStep: { t, run: this.#run, observationOnly } },
      options,
    );
    const step = required(response.getStep?.step);
    this.#cache(step);
    return step;
  }

  forgetRun(): void {
    this.#run = 0;
  }

  close(): void {
    this.forgetRun();
    this.#channel.close();
  }

  #cache(...steps: (wire.Step | undefined)[]): void {
    this.#cached = steps;
    this.#cachedAtMs = performance.now();
  }
}

export function checkWholeNumber(name: string, value: number, max = Number.MAX_SAFE_INTEGER): void {
  if (Number.isInteger(value) && value >= 0 && value <= max) return;
  throw new InvalidArgumentError(`${name} is ${value}; use a whole number from 0`);
}
