import type { ServerDuplexStream } from "@grpc/grpc-js";
import type { Client } from "../../backend/run-control.js";
import { InvalidArgumentError, LimitExceededError } from "../../common/errors.js";
import type { AppendActionsRequest, ControlRequest, ControlResponse } from "../../gen/trifinger/v1/robot.js";
import { requireRole } from "../access/gatekeeper.js";
import { checkDecoded } from "../access/guarded-decoding.js";
import { Caller, type ServiceContext } from "./calls.js";
import { toRefusal } from "./refusals.js";
import { answerAppend, getStep } from "./step-requests.js";

type Answer = Omit<ControlResponse, "id">;

const MAX_WAITING = 10_000;

/** Serves one `Control` call. */
export class ControlStream {
  readonly #context: ServiceContext;
  readonly #call: ServerDuplexStream<ControlRequest, ControlResponse>;
  readonly #client: Client;
  readonly #waiting = new Map<Caller, number>();
  /** Settles when every append so far is queued or refused. */
  #appends: Promise<unknown> = Promise.resolve();
  /** The latest run that this stream has carried actions of. */
  #run = 0;
  #halfClosed = false;

  constructor(context: ServiceContext, call: ServerDuplexStream<ControlRequest, ControlResponse>) {
    this.#context = context;
    this.#call = call;
    this.#client = context.connections.clientOf(call);
    call.on("data", (request: ControlRequest) => this.#handle(request));
    call.on("drain", () => call.resume());
    call.on("end", () => this.#finish());
    call.on("cancelled", () => this.#abandon());
  }

  get #ownsRun(): boolean {
    return this.#run !== 0 && this.#run === this.#context.frontend.steps.run;
  }

  async #handle(request: ControlRequest): Promise<void> {
    const { id } = request;
    if (request.cancel) {
      for (const [caller, waitingId] of this.#waiting) if (waitingId === id) caller.cancel();
      return;
    }
    const caller = new Caller(() => this.#client);
    this.#waiting.set(caller, id);
    try {
      this.#respond(id, await this.#answer(request, caller));
    } catch (error) {
      if (!caller.cancelled) this.#respond(id, { refusal: toRefusal(error, this.#context.report) });
    }
    this.#waiting.delete(caller);
    this.#endIfDone();
  }

  async #answer(request: ControlRequest, caller: Caller): Promise<Answer> {
    const { frontend } = this.#context;
    checkDecoded(request);
    if (this.#waiting.size > MAX_WAITING) {
      throw new LimitExceededError(
        `${MAX_WAITING} requests are already waiting on this stream; await some first`,
      );
    }
    if (request.appendActions) return this.#append(request.appendActions, request.keepRun, caller);
    if (request.getStep) return { getStep: await getStep(frontend, request.getStep, caller) };
    throw new InvalidArgumentError("the request is empty; set append_actions, get_step or cancel");
  }

  async #append(request: AppendActionsRequest, keepRun: boolean, caller: Caller): Promise<Answer> {
    const { frontend } = this.#context;
    requireRole(this.#context.access, this.#call, true);
    const queued = this.#appends.then(async () => {
      caller.throwIfCancelled();
      const appended = await frontend.control.append(this.#client, request, caller);
      if (!keepRun) this.#run = appended.run;
      return appended;
    });
    // A refusal is answered below, and must not hold up the appends behind it.
    this.#appends = Promise.allSettled([queued]);
    return { appendActions: await answerAppend(frontend, request, await queued, caller) };
  }

  #respond(id: number, answer: Answer): void {
    // A client that does not read its responses is not read from either.
    if (!this.#call.write({ id, ...answer })) this.#call.pause();
  }

  async #finish(): Promise<void> {
    await this.#appends;
    if (this.#ownsRun) await this.#context.frontend.control.endRun(this.#client, false);
    this.#halfClosed = true;
    this.#endIfDone();
  }

  #endIfDone(): void {
    if (this.#halfClosed && this.#waiting.size === 0) this.#call.end();
  }

  #abandon(): void {
    for (const caller of this.#waiting.keys()) caller.cancel();
    if (this.#ownsRun) this.#context.frontend.control.drop(this.#client, "its control stream was lost");
  }
}
