import type { ServerDuplexStream } from "@grpc/grpc-js";
import type {
  EnvironmentServiceServer,
  StreamStepsRequest,
  StreamStepsResponse,
} from "../gen/trifinger/v1/environment.js";
import { InvalidArgumentError, messageOf } from "../robot/errors.js";
import type { EnvironmentHost } from "../worlds/environment-host.js";
import { type ServiceContext, unary } from "./calls.js";
import { checkDecoded } from "./guarded-decoding.js";
import { toRefusal } from "./refusals.js";

export function environmentService(context: ServiceContext, host: EnvironmentHost): EnvironmentServiceServer {
  const { connections, report } = context;
  connections.on("lost", (client) =>
    host.closeAllOf(client).catch((error: unknown) => {
      report({ level: "error", code: "internal", message: `worlds were not freed: ${messageOf(error)}` });
    }),
  );

  function streamSteps(call: ServerDuplexStream<StreamStepsRequest, StreamStepsResponse>): void {
    const client = connections.clientOf(call);
    let answered: Promise<void> = Promise.resolve();
    const answer = async (request: StreamStepsRequest): Promise<void> => {
      let response: StreamStepsResponse;
      try {
        checkDecoded(request);
        const { step } = request;
        if (!step) throw new InvalidArgumentError("the request is empty; set step");
        response = { step: await host.stepEnvironment(step, client) };
      } catch (error) {
        response = { refusal: toRefusal(error, report) };
      }
      if (call.write(response)) call.resume();
    };
    call.on("data", (request: StreamStepsRequest) => {
      // One at a time, and only for a client that reads its responses.
      call.pause();
      answered = answer(request);
    });
    call.on("drain", () => call.resume());
    call.on("end", () => answered.then(() => call.end()));
  }

  return {
    listEnvironments: unary(context, () => host.listEnvironments()),
    describeEnvironment: unary(context, (request) => host.describeEnvironment(request)),
    createEnvironment: unary(context, (request, { client }) => host.createEnvironment(request, client)),
    resetEnvironment: unary(context, (request, { client }) => host.resetEnvironment(request, client)),
    stepEnvironment: unary(context, (request, { client }) => host.stepEnvironment(request, client)),
    streamSteps,
    computeReward: unary(context, (request, { client }) => host.computeReward(request, client)),
    renderEnvironment: unary(context, (request, { client }) => host.renderEnvironment(request, client)),
    saveState: unary(context, (request, { client }) => host.saveState(request, client)),
    restoreState: unary(context, (request, { client }) => host.restoreState(request, client)),
    closeEnvironment: unary(context, (request, { client }) => host.closeEnvironment(request, client)),
  };
}
