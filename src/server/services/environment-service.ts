import type { ServerDuplexStream, UntypedServiceImplementation } from "@grpc/grpc-js";
import { InvalidArgumentError, messageOf } from "../../common/errors.js";
import {
  type EnvironmentServiceServer,
  EnvironmentServiceService,
  type StreamStepsRequest,
  StreamStepsResponse,
} from "../../gen/trifinger/v1/environment.js";
import { checkDecoded } from "../access/guarded-decoding.js";
import { type ServiceContext, unary } from "./calls.js";
import type { EnvironmentHost } from "./environment-host.js";
import { keep } from "./outcomes.js";
import { toRefusal } from "./refusals.js";
import { SharedSteps } from "./shared-steps.js";
import { StepEncoder } from "./step-encoder.js";

type UnaryCall = Exclude<keyof typeof EnvironmentServiceService, "streamSteps">;

const NOTHING = new Uint8Array(0);

const encode = (response: Partial<StreamStepsResponse>): Buffer =>
  Buffer.from(StreamStepsResponse.encode({ shared: false, ...response }).finish());

/** `streamSteps` encodes its own responses. */
export const ENVIRONMENT_SERVICE = {
  ...EnvironmentServiceService,
  streamSteps: {
    ...EnvironmentServiceService.streamSteps,
    responseSerialize: (encoded: Buffer): Buffer => encoded,
  },
};

export function environmentService(
  context: ServiceContext,
  host: EnvironmentHost,
  sharedMemory?: string,
): UntypedServiceImplementation {
  const { connections, report } = context;
  connections.on("lost", (client) =>
    host.closeAllOf(client).catch((error: unknown) => {
      report({ level: "error", code: "internal", message: `worlds were not freed: ${messageOf(error)}` });
    }),
  );

  function streamSteps(call: ServerDuplexStream<StreamStepsRequest, Buffer>): void {
    const client = connections.clientOf(call);
    const encoder = new StepEncoder();
    const memory = new SharedSteps(sharedMemory, report);
    let answered: Promise<void> = Promise.resolve();
    async function serve({ step, rollout, shared }: StreamStepsRequest): Promise<Buffer> {
      const call = step ?? rollout;
      if (!call) throw new InvalidArgumentError("the request is empty; set step");
      const actions = shared ? memory.readActions(shared) : call.actions;
      if (!actions) return encode({});
      if (!step) {
        return host.rollOutAndLend({ ...call, actions }, client, (states) =>
          encode(
            shared && memory.write(shared, [states])
              ? { rollout: { states: NOTHING }, shared: true }
              : { rollout: { states } },
          ),
        );
      }
      return host.stepAndLend({ ...call, actions }, client, (lent) => {
        const outcomes = memory.share(shared, lent.outcomes);
        return outcomes ? encode({ step: { ...lent, outcomes }, shared: true }) : encoder.encode(lent);
      });
    }
    const answer = async (request: StreamStepsRequest): Promise<void> => {
      let response: Buffer;
      try {
        checkDecoded(request);
        response = await serve(request);
      } catch (error) {
        response = encode({ refusal: toRefusal(error, report) });
      }
      call.write(response, () => call.resume());
    };
    call.on("data", (request: StreamStepsRequest) => {
      // One at a time, and only for a client that reads its responses.
      call.pause();
      answered = answer(request);
    });
    call.on("close", () => answered.then(() => memory[Symbol.dispose]()));
    call.on("end", () => answered.then(() => call.end()));
  }

  const calls: Pick<EnvironmentServiceServer, UnaryCall> = {
    listEnvironments: unary(context, () => host.listEnvironments()),
    describeEnvironment: unary(context, (request) => host.describeEnvironment(request)),
    createEnvironment: unary(context, (request, { client }) => host.createEnvironment(request, client)),
    resetEnvironment: unary(context, (request, caller) =>
      host.resetEnvironment(request, caller.client, caller, (lent) => {
        using memory = new SharedSteps(sharedMemory, report);
        return memory.share(request.shared, lent) ?? keep(lent);
      }),
    ),
    stepEnvironment: unary(context, (request, { client }) => host.stepEnvironment(request, client)),
    computeReward: unary(context, (request, { client }) => host.computeReward(request, client)),
    renderEnvironment: unary(context, (request, { client }) => host.renderEnvironment(request, client)),
    getKernel: unary(context, (request, { client }) => host.getKernel(request, client)),
    getState: unary(context, (request, { client }) => host.getState(request, client)),
    getParameters: unary(context, (request, { client }) => host.getParameters(request, client)),
    changeWorlds: unary(context, (request, { client }) => host.changeWorlds(request, client)),
    rollout: unary(context, (request, { client }) => host.rollout(request, client)),
    saveState: unary(context, (request, { client }) => host.saveState(request, client)),
    restoreState: unary(context, (request, { client }) => host.restoreState(request, client)),
    closeEnvironment: unary(context, (request, { client }) => host.closeEnvironment(request, client)),
  };
  return { ...calls, streamSteps };
}
