import type { Frontend } from "../../backend/frontend.js";
import type { Appended } from "../../backend/run-control.js";
import { checkTimeIndex } from "../../backend/step-reader.js";
import { InvalidArgumentError, RunEndedError } from "../../common/errors.js";
import type {
  AppendActionsRequest,
  AppendActionsResponse,
  GetStepRequest,
  GetStepResponse,
  GetStepsRequest,
  GetStepsResponse,
} from "../../gen/trifinger/v1/robot.js";
import type { Step } from "../../gen/trifinger/v1/step.js";
import { SERVER_ID } from "../server-id.js";
import type { Caller } from "./calls.js";
import { stepToWire } from "./wire.js";

/** The answer to an append whose actions are queued, after any wait that the request or the mode asks for. */
export async function answerAppend(
  frontend: Frontend,
  request: AppendActionsRequest,
  { t, run }: Appended,
  caller: Caller,
): Promise<AppendActionsResponse> {
  const serverId = request.run === 0 ? SERVER_ID : "";
  const response: AppendActionsResponse = { t, run, serverId, step: undefined, nextStep: undefined };
  const lockstep = frontend.link.mode === "lockstep";
  if (!lockstep && !request.returnStep) return response;

  const last = t + request.actions.length - 1;
  const withNext = lockstep && request.returnNextObservation;
  const collect = (): AppendActionsResponse => {
    if (request.returnStep) response.step = readStep(frontend, last);
    if (withNext && last + 1 < frontend.link.series.observed)
      response.nextStep = readStep(frontend, last + 1);
    return response;
  };
  try {
    return await frontend.steps.when({ t: last, run }, collect, caller);
  } catch (error) {
    // The append itself succeeded. As in realtime mode, the next call learns why the run ended.
    if (error instanceof RunEndedError) return response;
    throw error;
  }
}

export function getStep(
  frontend: Frontend,
  request: GetStepRequest,
  caller: Caller,
): Promise<GetStepResponse> {
  return frontend.steps.when(request, () => ({ step: readStep(frontend, request.t) }), caller);
}

export async function getSteps(
  frontend: Frontend,
  { t, count, run }: GetStepsRequest,
  caller: Caller,
): Promise<GetStepsResponse> {
  const { length } = frontend.link.series;
  checkTimeIndex(t);
  if (count < 1 || count > length)
    throw new InvalidArgumentError(`count is ${count}; ask for 1 to ${length} steps`);
  // As they come, because the first of many may expire before the last has run.
  const steps: Step[] = [];
  const collect = (): true => {
    const end = Math.min(t + count, frontend.link.series.completed);
    while (t + steps.length < end) steps.push(readStep(frontend, t + steps.length));
    return true;
  };
  while (steps.length < count) {
    const next = t + Math.min(count - 1, steps.length + length / 4);
    await frontend.steps.when({ t: next, run: steps[0]?.run ?? run }, collect, caller);
  }
  return { steps };
}

function readStep(frontend: Frontend, t: number): Step {
  const complete = t < frontend.link.series.completed;
  return stepToWire(frontend, frontend.steps.read(t), complete);
}
