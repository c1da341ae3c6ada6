import { Metadata, type ServerWritableStream } from "@grpc/grpc-js";
import type { CommandEvents } from "../../backend/command-events.js";
import type { Frontend } from "../../backend/frontend.js";
import { checkTimeIndex } from "../../backend/step-reader.js";
import { InvalidArgumentError, UnsupportedError } from "../../common/errors.js";
import type {
  MotionServiceServer,
  PulseRequest,
  PulseResponse,
  WatchCommandsRequest,
  WatchCommandsResponse,
} from "../../gen/trifinger/v1/motion.js";
import { SERVER_ID } from "../server-id.js";
import { type Caller, type ServiceContext, unary } from "./calls.js";
import { stepToWire } from "./wire.js";

const FLUSH_INTERVAL_MS = 20;
/** Bounds the memory that a stalled reader costs. */
const MAX_UNSENT_RESPONSES = 64;

export function motionService(context: ServiceContext): MotionServiceServer {
  const { frontend } = context;
  const { commands, mailbox, series } = frontend.link;
  return {
    pulse: unary(context, (request, caller) => pulse(frontend, request, caller)),
    getMotionState: unary(context, () => {
      const begun = commands.pulsesTaken.get() > 0;
      return {
        active: begun && mailbox.runActive && commands.activeUntil.get() >= Math.max(series.completed, 1),
        initialPositions: begun ? [...commands.initialRad] : [],
      };
    }),
    watchCommands: (call) => watchCommands(frontend.motion.events, call),
  };
}

async function pulse(frontend: Frontend, request: PulseRequest, caller: Caller): Promise<PulseResponse> {
  const { link, motion, steps } = frontend;
  const { applied, completed, earlier, step, burst } = request;
  if (step !== undefined) checkTimeIndex(step);
  if (burst === 0) throw new InvalidArgumentError("a burst of 0 steps does nothing; ask for 1 or more");
  if (burst && link.mode === "realtime") {
    throw new UnsupportedError(
      "a realtime robot keeps its own pace; burst needs a server with --mode lockstep",
    );
  }
  if (earlier?.counts.some((count, j) => !(count <= link.commands.joints[j]?.written.get()))) {
    throw new InvalidArgumentError("the marks to wait for are not those of a pulse of this run");
  }

  const { run, pulse, marks } = await motion.pulse(caller.client, request, caller);
  const serverId = request.run === 0 ? SERVER_ID : "";
  const response = { run, serverId, marks: { counts: [...marks] }, step: undefined };
  if (!applied && !completed && !earlier && step === undefined && !burst) return response;

  const goal = {
    steps: step !== undefined ? step + 1 : burst ? link.series.completed + burst : 0,
    pulse: applied ? pulse : 0,
    marks: completed ? marks : (earlier?.counts ?? []),
  };
  const collect = (): PulseResponse => ({
    ...response,
    step: stepToWire(frontend, steps.read(step ?? link.series.completed - 1)),
  });
  return motion.reach(run, goal, collect, caller);
}

function watchCommands(
  source: CommandEvents,
  call: ServerWritableStream<WatchCommandsRequest, WatchCommandsResponse>,
): void {
  let missed = 0;
  const stop = source.listen((events) => {
    if (call.writableLength >= MAX_UNSENT_RESPONSES) missed += events.length;
    else {
      call.write({ events, missed });
      missed = 0;
    }
  });
  const timer = setInterval(() => source.flush(), FLUSH_INTERVAL_MS).unref();
  call.on("cancelled", () => {
    clearInterval(timer);
    stop();
  });
  call.sendMetadata(new Metadata());
}
