import type { RobotServiceServer } from "../../gen/trifinger/v1/robot.js";
import { type ServiceContext, unary } from "./calls.js";
import { ControlStream } from "./control-stream.js";
import { answerAppend, getStep, getSteps } from "./step-requests.js";
import { watchSteps } from "./watch-stream.js";
import { descriptionToWire, stateToWire } from "./wire.js";

export function robotService(context: ServiceContext): RobotServiceServer {
  const { frontend } = context;
  const { control } = frontend;
  context.connections.on("lost", (client) => control.drop(client, "its controller's connection was lost"));

  return {
    describeRobot: unary(context, () => descriptionToWire(frontend)),
    getRobotState: unary(context, () =>
      stateToWire(frontend, context.diagnostics.devices, context.recordingStatus()),
    ),
    appendActions: unary(context, async (request, caller) =>
      answerAppend(frontend, request, await control.append(caller.client, request, caller), caller),
    ),
    getStep: unary(context, (request, caller) => getStep(frontend, request, caller)),
    getSteps: unary(context, (request, caller) => getSteps(frontend, request, caller)),
    endRun: unary(context, async ({ dropQueued }, caller) => {
      await control.endRun(caller.client, dropQueued, caller);
      return {};
    }),
    dropQueued: unary(context, async (_request, caller) => {
      const { client } = caller;
      if (frontend.link.mailbox.takesCommands) await frontend.motion.purge(client, caller);
      else await control.dropActions(client, caller);
      return {};
    }),
    takeOver: unary(context, async (_request, caller) => {
      await control.takeOver(caller.client, caller);
      return {};
    }),
    reset: unary(context, async (_request, caller) => {
      await control.reset(caller.client, caller);
      return {};
    }),
    testEndStops: unary(context, async (_request, caller) => {
      const { shiftRad = [], slipRad = [] } = (await control.testEndStops(caller.client, caller)) ?? {};
      return { shiftRad: [...shiftRad], slipRad: [...slipRad] };
    }),
    emergencyStop: unary(context, async ({ reason }, caller) => {
      await control.emergencyStop(caller.client, reason, caller);
      return {};
    }),
    control: (call) => void new ControlStream(context, call),
    watchSteps: (call) => watchSteps(frontend, call, context.connections.clientOf(call)),
    watchDiagnostics: (call) => context.diagnostics.watch(call),
  };
}
