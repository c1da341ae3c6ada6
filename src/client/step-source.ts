import { basename } from "node:path";
import { InvalidArgumentError, RunEndedError, ServerRestartedError } from "../common/errors.js";
import { type AppendActionsResponse, RobotServiceService as Robot } from "../gen/trifinger/v1/robot.js";
import type * as wire from "../gen/trifinger/v1/step.js";
import { MAX_BATCH, tooManyActions } from "../robot/validation.js";
import { type Action, actionToWire } from "./action.js";
import type { CallOptions, Connection } from "./connection.js";
import { ControlChannel } from "./control-channel.js";
import { required } from "./step.js";
import { droppingOnAbort } from "./stopping.js";

/** Long enough for the getters of one step, and too short for that step to expire meanwhile. */
const CACHE_MS = 50;
/** A program that reads this soon after appending did no work in between. */
const AT_ONCE_MS = 0.2;

/** Sends actions and fetches steps, remembering the run that this client controls and the steps it last saw. */
export class StepSource {
  readonly #connection: Connection;
  readonly #channel: ControlChannel;
  readonly #lockstep: boolean;
  readonly #name = `${basename(process.argv[1] ?? "node")} (pid ${process.pid})`;
  #run = 0;
  /** The server process that has the run. */
  #serverId = "";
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
    this.#connection = connection;
    this.#channel = new ControlChannel(connection);
    this.#lockstep = lockstep;
  }

  /** 0 for a reader, which follows the latest run. */
  get run(): number {
    return this.#run;
  }

  /** Differs from run to run, even if a restarted server gives a number again. */
  get runKey(): string {
    return `${this.#serverId} ${this.#run}`;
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
    const response = await this.asController((run, name) => this.#send(encoded, run, name, options), options);
    return response.t;
  }

  /** Makes a call that may start a run, giving it the run to continue and this client's name. */
  async asController<Response extends { run: number; serverId: string }>(
    call: (run: number, name: string) => Promise<Response>,
    options?: CallOptions,
  ): Promise<Response> {
    // Sent with no run's number, a call could start a new run after this one had ended.
    while (this.#opening) await this.#opening;
    this.#mayControl = true;
    const sent = call(this.#run, this.#name).then((response) => {
      this.#run = response.run;
      if (response.serverId) this.#tieTo(response.serverId);
      return response;
    });
    this.#lastSent = Promise.allSettled([sent]);
    if (this.#run === 0) {
      this.#opening = this.#lastSent.then(() => {
        this.#opening = undefined;
      });
    }
    return this.waitFor(sent, options);
  }

  /** For a call that may wait for queued work. Aborting it drops that work, unless a time limit did so. */
  waitFor<Result>(call: Promise<Result>, options?: CallOptions): Promise<Result> {
    if (!options?.signal || !this.#mayControl) return call;
    return droppingOnAbort(call, options, (limit) => this.dropQueued(limit));
  }

  /** Throws if this client has a run, and the server's latest is another. */
  checkLatest({ run, serverId }: { run: number; serverId: string }): void {
    const advice = "endRun or reset lets you start anew";
    if (this.#run === 0) return;
    if (serverId !== this.#serverId)
      throw new ServerRestartedError(`the server has restarted, and this client's run is gone; ${advice}`);
    if (run !== this.#run) throw new RunEndedError(`run ${this.#run} is over; ${advice}`);
  }

  async dropQueued(options?: CallOptions): Promise<void> {
    await this.#connection.call(Robot.dropQueued, {}, options);
  }

  async endRun(dropQueued: boolean, options: CallOptions): Promise<void> {
    await droppingOnAbort(this.#end(dropQueued, options), options, (limit) => this.#end(true, limit));
  }

  async reset(options: CallOptions = {}): Promise<void> {
    await this.#flush(false, options);
    this.#forgetRun();
    await this.#connection.call(Robot.reset, {}, options);
  }

  async #end(dropQueued: boolean, options: CallOptions): Promise<void> {
    await this.#flush(!dropQueued, options);
    await this.#connection.call(Robot.endRun, { dropQueued }, options);
    this.#forgetRun();
  }

  /** Waits until every append so far names its run, and if asked, until the server has answered them. */
  async #flush(answered: boolean, options: CallOptions): Promise<void> {
    while (this.#opening) await unlessAborted(this.#opening, options);
    if (answered) await unlessAborted(this.#lastSent, options);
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
      const getStep = { t, run: this.#run, observationOnly };
      const response = await this.waitFor(this.#channel.request({ getStep }, options), options);
      step = required(response.getStep?.step);
      this.#cache(step);
    }
    // Only now is the queue known to be empty, so that the next append waits for one period at most.
    this.#closedLoop ||= followsAppend && t === this.#lastAppended;
    return step;
  }

  close(): void {
    this.#forgetRun();
    this.#channel.close();
  }

  #forgetRun(): void {
    this.#run = 0;
    this.#tieTo("");
  }

  #tieTo(serverId: string): void {
    this.#serverId = serverId;
    this.#connection.tieTo(serverId);
  }

  #cache(...steps: (wire.Step | undefined)[]): void {
    this.#cached = steps;
    this.#cachedAtMs = performance.now();
  }
}

function unlessAborted(waiting: Promise<unknown> | undefined, { signal }: CallOptions): Promise<unknown> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const abort = (): void => reject(signal?.reason);
    signal?.addEventListener("abort", abort, { once: true });
    Promise.resolve(waiting)
      .then(resolve, reject)
      .finally(() => signal?.removeEventListener("abort", abort));
  });
}

export function checkWholeNumber(name: string, value: number, max = Number.MAX_SAFE_INTEGER): void {
  if (Number.isInteger(value) && value >= 0 && value <= max) return;
  throw new InvalidArgumentError(`${name} is ${value}; use a whole number from 0`);
}
