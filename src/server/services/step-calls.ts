import type { Cancellation } from "../../backend/cancellation.js";
import type { Client } from "../../backend/run-control.js";
import { InvalidArgumentError } from "../../common/errors.js";
import {
  type ResetEnvironmentRequest,
  type ResetEnvironmentResponse,
  type StreamStepsRequest,
  StreamStepsResponse,
} from "../../gen/trifinger/v1/environment.js";
import type { Report } from "../../robot/status.js";
import type { EnvironmentHost } from "./environment-host.js";
import { keep } from "./outcomes.js";
import { SharedSteps } from "./shared-steps.js";
import { StepEncoder } from "./step-encoder.js";

const NOTHING = new Uint8Array(0);

export const encodeResponse = (response: Partial<StreamStepsResponse>): Buffer =>
  Buffer.from(StreamStepsResponse.encode({ shared: false, ...response }).finish());

/** The calls whose arrays may pass through shared memory, for a caller that makes one at a time. */
export class StepCalls implements Disposable {
  readonly #host: EnvironmentHost;
  readonly #memory: SharedSteps;
  readonly #encoder = new StepEncoder();

  constructor(host: EnvironmentHost, sharedMemory: string | undefined, report: Report) {
    this.#host = host;
    this.#memory = new SharedSteps(sharedMemory, report);
  }

  /** An encoded `StreamStepsResponse`, which is good until the next call. */
  async step({ step, rollout, shared }: StreamStepsRequest, client: Client): Promise<Buffer> {
    const [call, memory] = [step ?? rollout, this.#memory];
    if (!call) throw new InvalidArgumentError("the request is empty; set step");
    const actions = shared ? memory.readActions(shared) : call.actions;
    if (!actions) return encodeResponse({});
    if (!step) {
      return this.#host.rollOutAndLend({ ...call, actions }, client, (states) =>
        shared && memory.write(shared, [states])
          ? encodeResponse({ rollout: { states: NOTHING }, shared: true })
          : encodeResponse({ rollout: { states } }),
      );
    }
    return this.#host.stepAndLend({ ...call, actions }, client, (lent) => {
      const outcomes = memory.share(shared, lent.outcomes);
      return outcomes
        ? encodeResponse({ step: { ...lent, outcomes }, shared: true })
        : this.#encoder.encode(lent);
    });
  }

  reset(
    request: ResetEnvironmentRequest,
    client: Client,
    cancellation?: Cancellation,
  ): Promise<ResetEnvironmentResponse> {
    return this.#host.resetEnvironment(
      request,
      client,
      cancellation,
      (lent) => this.#memory.share(request.shared, lent) ?? keep(lent),
    );
  }

  [Symbol.dispose](): void {
    this.#memory.close();
  }
}
