import {
  InvalidArgumentError,
  RobotBusyError,
  RobotError,
  RunEndedError,
  ServerUnavailableError,
  UnsupportedError,
} from "../common/errors.js";
import type { ActionInput } from "../robot/action.js";
import { ErrorStatus, Phase, type Report } from "../robot/status.js";
import { checkAction, MAX_BATCH, tooManyActions } from "../robot/validation.js";
import type { WorldStart } from "../robot/world-start.js";
import type { Cancellation } from "./cancellation.js";
import { type Client, labelOf, oneLine, shareProcess } from "./client.js";
import type { EndStopTest } from "./driver.js";
import type { Link } from "./link.js";
import type { Mailbox } from "./mailbox.js";
import type { StepReader } from "./step-reader.js";
import type { Engine, Waiters } from "./waiters.js";

export type { Client };

export interface RunRequest {
  /** The run to continue, or 0 for the client's own or a new one. */
  readonly run: number;
  readonly controllerName: string;
  /** Read when a run starts. */
  readonly start?: WorldStart;
}

export interface Append extends RunRequest {
  readonly actions: readonly ActionInput[];
}

/** A run takes one or the other. */
type Input = "actions" | "commands";

export interface Appended {
  /** The first action's step. */
  readonly t: number;
  readonly run: number;
}

interface Controller {
  readonly client: Client;
  readonly label: string;
  /** An error does not set this, so that the controller's next action cannot start a new run unawares. */
  released: boolean;
}

/** The writing half of the frontend: who holds the robot, and what they may ask of the backend. */
export class RunControl {
  readonly #link: Link;
  readonly #mailbox: Mailbox;
  readonly #engine: Engine;
  readonly #waiters: Waiters;
  readonly #steps: StepReader;
  readonly #report: Report;
  #controller: Controller | undefined;
  #startedBy = "";

  constructor(link: Link, engine: Engine, waiters: Waiters, steps: StepReader, report: Report) {
    this.#link = link;
    this.#mailbox = link.mailbox;
    this.#engine = engine;
    this.#waiters = waiters;
    this.#steps = steps;
    this.#report = report;
  }

  /** Who holds the robot, if anyone. */
  get controller(): string | undefined {
    return this.#mailbox.runActive ? this.#controller?.label : undefined;
  }

  /** Who started the latest run, which may be over. */
  get startedBy(): string {
    return this.#startedBy;
  }

  /** Whether the client has a run that takes more to do. */
  isHeldBy(client: Client): boolean {
    return this.#mailbox.runActive && this.#runOf(client) !== 0;
  }

  /** Queues all the actions or none. */
  async append(client: Client, request: Append, cancellation?: Cancellation): Promise<Appended> {
    const { actions } = request;
    checkBatch(actions, this.#link.config.jointCount);
    return this.submit(
      client,
      request,
      "actions",
      (run) => ({ t: this.#link.queue.push(actions), run }),
      cancellation,
    );
  }

  /** Waits until the client may give the robot something to do, starts a run if need be, and calls `enqueue`. */
  async submit<Result>(
    client: Client,
    request: RunRequest,
    input: Input,
    enqueue: (run: number) => Result,
    cancellation?: Cancellation,
  ): Promise<Result> {
    const mailbox = this.#mailbox;
    const wanted = request.run || this.#runOf(client);
    const stops = mailbox.stopsAsked.get();
    const admit = (): true | undefined =>
      this.#admits(client, wanted || this.#runOf(client), stops) || undefined;
    while (!admit()) await this.#waiters.until(admit, cancellation);

    const opening = this.#runOf(client) === 0;
    const run = mailbox.openedRun.get() + (opening ? 1 : 0);
    if (opening) {
      this.#steps.turnOver(run);
      this.#link.queue.clear();
      mailbox.start.set(JSON.stringify(request.start ?? {}));
      if (input === "commands") mailbox.commandRun.set(run);
      const label = labelOf(client, request.controllerName);
      this.#controller = { client, label, released: false };
      this.#startedBy = label;
      this.#report({ level: "info", code: "run_started", message: `run ${run} started by ${label}` });
    } else if (mailbox.takesCommands !== (input === "commands")) {
      throw new UnsupportedError(
        `run ${run} did not begin with ${input}, and cannot take them; end it first`,
      );
    }
    const result = enqueue(run);
    // After that, so that step 0 finds something to do.
    mailbox.openedRun.set(run);
    this.#engine.kick();
    return result;
  }

  /** Ends the client's run, if it has one, and waits until it is over. */
  async endRun(client: Client, dropQueued: boolean, cancellation?: Cancellation): Promise<void> {
    if (this.#controller?.client !== client) return;
    const run = this.#mailbox.openedRun.get();
    if (dropQueued) this.drop(client, "its controller ended it, dropping queued actions");
    else {
      this.#controller.released = true;
      this.#mailbox.finishRun.set(run);
      this.#engine.kick();
    }
    await this.#waiters.until(() => this.#mailbox.endedRun.get() >= run || undefined, cancellation);
  }

  /** Drops the client's queued actions, if it has any, and waits until they are gone. The run goes on. */
  async dropActions(client: Client, cancellation?: Cancellation): Promise<void> {
    const { queue } = this.#link;
    if (!this.isHeldBy(client)) return;
    queue.drop();
    this.#engine.kick();
    await this.#waiters.until(() => !queue.dropping || !this.isHeldBy(client) || undefined, cancellation);
  }

  /** Ends a run that another client of the same process holds, and waits until it is over. */
  async takeOver(client: Client, cancellation?: Cancellation): Promise<void> {
    const holder = this.#controller?.client;
    if (!holder || holder === client) return;
    if (!shareProcess(holder, client)) return this.#checkNotHeld(client);
    const run = this.#mailbox.openedRun.get();
    this.drop(holder, "another client of its controller's process took over");
    await this.#waiters.until(() => this.#mailbox.endedRun.get() >= run || undefined, cancellation);
  }

  /** Ends the client's run now, if it has one, even one that is finishing its queue. */
  drop(client: Client, reason: string): void {
    if (this.#controller?.client !== client) return;
    this.#controller = undefined;
    this.#mailbox.abortReason.set(reason);
    this.#mailbox.abortRun.set(this.#mailbox.openedRun.get());
    this.#engine.kick();
  }

  reset(client: Client, cancellation?: Cancellation): Promise<void> {
    return this.#reset(client, false, cancellation);
  }

  /** Undefined if the robot did not home on end stops. Unlike a reset, it clears no error. */
  async testEndStops(client: Client, cancellation?: Cancellation): Promise<EndStopTest | undefined> {
    await this.#reset(client, true, cancellation);
    return JSON.parse(this.#mailbox.endStopTest.get()) ?? undefined;
  }

  async #reset(client: Client, testEndStops: boolean, cancellation?: Cancellation): Promise<void> {
    const mailbox = this.#mailbox;
    this.drop(client, "its controller reset the robot");
    const stops = mailbox.stopsAsked.get();
    // A run that ended early may still be on its way to the initial position. That does for a reset, but not for a test.
    const isOnItsWay = (): boolean => testEndStops && mailbox.phase.get() === Phase.RESETTING;
    const free = (): true | undefined => (this.#isFree(client, stops) && !isOnItsWay()) || undefined;
    const failedRun = mailbox.failedRun.get();
    while (!free()) await this.#waiters.until(free, cancellation);
    if (mailbox.failedRun.get() !== failedRun) throw this.#steps.endOf(mailbox.failedRun.get());

    if (testEndStops) {
      this.#steps.checkRobotAvailable();
      mailbox.endStopTest.set("null");
      mailbox.endStopReset.set(mailbox.resetsAsked.get() + 1);
    }
    this.#steps.turnOver(0);
    this.#controller = undefined;
    const request = mailbox.resetsAsked.increment();
    this.#engine.kick();
    await this.#waiters.until(() => {
      this.#checkServing();
      if (mailbox.resetsDone.get() < request) return undefined;
      if (mailbox.errorStatus.get() === ErrorStatus.NO_ERROR) return true;
      throw new RobotError(
        `the ${testEndStops ? "test of the end stops" : "reset"} failed: ${mailbox.errorMessage.get()}`,
      );
    }, cancellation);
  }

  async emergencyStop(client: Client, reason: string, cancellation?: Cancellation): Promise<void> {
    const why = reason ? `: ${oneLine(reason)}` : "";
    this.#mailbox.stopReason.set(`emergency stop from ${client.address}${why}`);
    const request = this.#mailbox.stopsAsked.increment();
    this.#engine.kick();
    await this.#waiters.until(() => this.#mailbox.stopsDone.get() >= request || undefined, cancellation);
  }

  /** The run that the client has started and not let go of, or 0. */
  #runOf(client: Client): number {
    return this.#controller?.client === client && !this.#controller.released
      ? this.#mailbox.openedRun.get()
      : 0;
  }

  /** Whether actions can be queued now. Throws if they never can. */
  #admits(client: Client, run: number, stopsBefore: number): boolean {
    const mailbox = this.#mailbox;
    if (!client.connected) throw new ServerUnavailableError("the connection is closed");
    if (run === 0) {
      if (!this.#isFree(client, stopsBefore)) return false;
      this.#steps.checkRobotAvailable();
      return true;
    }
    if (run !== mailbox.openedRun.get() || !mailbox.runActive || mailbox.failedRun.get() === run) {
      throw this.#steps.endOf(run);
    }
    if (run !== this.#runOf(client)) {
      this.#checkNotHeld(client);
      throw new RunEndedError(`run ${run} is ending, and takes no more actions`);
    }
    const { queue, series } = this.#link;
    return queue.length < series.length && !queue.dropping;
  }

  /** False while a run that was let go of, a reset or a stop is still under way. Throws if waiting is no use. */
  #isFree(client: Client, stopsBefore: number): boolean {
    const mailbox = this.#mailbox;
    // Or the stop would free the robot for the very request that it should prevent.
    if (mailbox.stopsAsked.get() !== stopsBefore) {
      throw new RobotError(`this request was still waiting when there was an ${mailbox.stopReason.get()}`);
    }
    this.#checkServing();
    this.#checkNotHeld(client);
    return (
      !mailbox.runActive &&
      mailbox.resetsDone.get() === mailbox.resetsAsked.get() &&
      mailbox.stopsDone.get() === mailbox.stopsAsked.get()
    );
  }

  #checkNotHeld(client: Client): void {
    const holder = this.controller;
    const failing = this.#mailbox.failedRun.get() === this.#mailbox.openedRun.get();
    if (holder === undefined || this.#controller?.released || failing) return;
    const advice = shareProcess(this.#controller?.client, client)
      ? ", another frontend or environment of this very process; " +
        "call take_over() (takeOver() in TypeScript) on the new one to end that run"
      : "; wait until that run ends, or only read";
    throw new RobotBusyError(`the robot is controlled by ${holder}${advice}`);
  }

  #checkServing(): void {
    const phase = this.#mailbox.phase.get();
    if (phase === Phase.STARTING)
      throw new ServerUnavailableError("the robot is still starting; try again soon");
    if (phase === Phase.STOPPING) throw new ServerUnavailableError("the server is shutting down");
  }
}

function checkBatch(actions: readonly ActionInput[], jointCount: number): void {
  if (actions.length === 0) throw new InvalidArgumentError("there are no actions; send at least one");
  if (actions.length > MAX_BATCH) throw tooManyActions(actions.length);
  for (let i = 0; i < actions.length; i++)
    checkAction(actions[i], jointCount, actions.length > 1 ? i : undefined);
}
