import { basename } from "node:path";
import type { AppendActionsResponse } from "../gen/trifinger/v1/robot.js";
import type * as wire from "../gen/trifinger/v1/step.js";
import { InvalidArgumentError } from "../robot/errors.js";
import { MAX_BATCH, tooManyActions } from "../robot/validation.js";
import { type Action, actionToWire } from "./action.js";
import type { CallOptions, Connection } from "./connection.js";
import { ControlChannel } from "./control-channel.js";
import { required } from "./step.js";

/** Long enough for the getters of one step, and too short for that step to expire meanwhile. */
const CACHE_MS = 50;
/** A program that reads this soon after appending did no work in between. */
const AT_ONCE_MS = 0.2;

/** Sends actions and fetches steps, remembering the run that this client controls and the steps it last saw. */
export class StepSource {
  readonly #channel: ControlChannel;
  readonly #lockstep: boolean;
  readonly #name = `${basename(process.argv[1] ?? "node")} (pid ${process.pid})`;
  #run = 0;
  #mayControl = false;
  /** Settles when the append that starts a run has been answered. */
  #opening: Promise<void> | undefined;
  #lastSent: Promise<unknown> | undefined;
  #cached: (wire.Step | undefined)[] = [];
  #cachedAtMs = 0;
  #lastAppended = -1;
  /** Whether the last append was followed at once by a get of its step. */
  #closedLoop = false;

  constructor(connection: Connection, lockstep: boolean) {
    this.#channel = new ControlChannel(connection);
    this.#lockstep = lockstep;
  }

  /** 0 for a reader, which follows the latest run. */
  get run(): number {
    return this.#run;
  }

  /** Also true after a first call whose answer never came. */
  get mayControl(): boolean {
    return this.#mayControl;
  }

  /** Returns the first action's step. */
  async append(actions: readonly Action[], options?: CallOptions): Promise<number> {
    // An oversized message would break the stream, and so end the run.
    if (actions.length > MAX_BATCH) throw tooManyActions(actions.length);
    const encoded = actions.map(actionToWire);
    const response = await this.asController((run, name) => this.#send(encoded, run, name, options));
    return response.t;
  }

  /** Makes a call that may start a run, giving it the run to continue and this client's name. */
  async asController<Response extends { run: number }>(
    call: (run: number, name: string) => Promise<Response>,
  ): Promise<Response> {
    // Sent with no run's number, a call could start a new run after this one had ended.
    while (this.#opening) await this.#opening;
    this.#mayControl = true;
    const sent = call(this.#run, this.#name).then((response) => {
      this.#run = response.run;
      return response;
    });
    this.#lastSent = Promise.allSettled([sent]);
    if (this.#run === 0) {
      this.#opening = this.#lastSent.then(() => {
        this.#opening = undefined;
      });
    }
    return sent;
  }

  /** Waits until every append so far names its run, and if asked, until the server has answered them. */
  async flush(answered: boolean): Promise<void> {
    while (this.#opening) await this.#opening;
    if (answered) await this.#lastSent;
  }

  async #send(
    actions: wire.Action[],
    run: number,
    controllerName: string,
    options?: CallOptions,
  ): Promise<AppendActionsResponse> {
    const appendActions = {
      actions,
      run,
      controllerName,
      // In lockstep these exist already. In realtime the append waits for its step, which pays if a get would follow.
      returnStep: this.#lockstep || (this.#closedLoop && actions.length === 1),
      returnNextObservation: this.#lockstep,
    };
    this.#closedLoop = false;
    const response = required((await this.#channel.request({ appendActions }, options)).appendActions);
    this.#lastAppended = response.t + actions.length - 1;
    this.#cache(response.step, response.nextStep);
    return response;
  }

  /** The result may be cached: copy what is handed out. */
  async get(t: number, observationOnly: boolean, options?: CallOptions): Promise<wire.Step> {
    checkWholeNumber("the time index", t);
    const sinceReplyMs = performance.now() - this.#cachedAtMs;
    const followsAppend = t === this.#lastAppended && sinceReplyMs < AT_ONCE_MS;
    let step = this.#cached.find((cached) => cached?.t === t && cached.run === this.#run);
    if (!step || sinceReplyMs > CACHE_MS || !(observationOnly || step.status)) {
      const response = await this.#channel.request(
        { getStep: { t, run: this.#run, observationOnly } },
        options,
      );
      step = required(response.getStep?.step);
      this.#cache(step);
    }
    // Only now is the queue known to be empty, so that the next append waits for one period at most.
    this.#closedLoop ||= followsAppend && t === this.#lastAppended;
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
