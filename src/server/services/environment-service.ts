import type { ServerDuplexStream, UntypedServiceImplementation } from "@grpc/grpc-js";
import { messageOf } from "../../common/errors.js";
import {
  type EnvironmentServiceServer,
  EnvironmentServiceService,
  type StreamStepsRequest,
} from "../../gen/trifinger/v1/environment.js";
import { checkDecoded } from "../access/guarded-decoding.js";
import { type ServiceContext, unary } from "./calls.js";
import type { EnvironmentHost } from "./environment-host.js";
import { serveParent } from "./parent-socket.js";
import { toRefusal } from "./refusals.js";
import { encodeResponse, StepCalls } from "./step-calls.js";

type UnaryCall = Exclude<keyof typeof EnvironmentServiceService, "streamSteps">;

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
  { sharedMemory, parentSocket }: { readonly sharedMemory?: string; readonly parentSocket?: number },
): UntypedServiceImplementation {
  const { connections, report } = context;
  connections.on("lost", (client) =>
    host.closeAllOf(client).catch((error: unknown) => {
      report({ level: "error", code: "internal", message: `worlds were not freed: ${messageOf(error)}` });
    }),
  );
  if (parentSocket !== undefined) serveParent(parentSocket, host, sharedMemory, report);

  function streamSteps(call: ServerDuplexStream<StreamStepsRequest, Buffer>): void {
    const client = connections.clientOf(call);
    const calls = new StepCalls(host, sharedMemory, report);
    let answered: Promise<void> = Promise.resolve();
    const answer = async (request: StreamStepsRequest): Promise<void> => {
      let response: Buffer;
      try {
        checkDecoded(request);
        response = await calls.step(request, client);
      } catch (error) {
        response = encodeResponse({ refusal: toRefusal(error, report) });
      }
      call.write(response, () => call.resume());
    };
    call.on("data", (request: StreamStepsRequest) => {
      // One at a time, and only for a client that reads its responses.
      call.pause();
      answered = answer(request);
    });
    call.on("close", () => answered.then(() => calls[Symbol.dispose]()));
    call.on("end", () => answered.then(() => call.end()));
  }

  const calls: Pick<EnvironmentServiceServer, UnaryCall> = {
    listEnvironments: unary(context, () => host.listEnvironments()),
    describeEnvironment: unary(context, (request) => host.describeEnvironment(request)),
    createEnvironment: unary(context, (request, { client }) => host.createEnvironment(request, client)),
    resetEnvironment: unary(context, async (request, caller) => {
      using steps = new StepCalls(host, sharedMemory, report);
      return await steps.reset(request, caller.client, caller);
    }),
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
