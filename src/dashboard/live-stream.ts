import { setTimeout as sleep } from "node:timers/promises";
import { InvalidArgumentError } from "../common/errors.js";
import type { Diagnostic } from "../gen/trifinger/v1/diagnostics.js";
import type { DashboardContext } from "../server/dashboard-hook.js";
import type { DemoRunner } from "./demo-runner.js";
import { streamEvents } from "./event-stream.js";
import { type FrameSource, RobotFrames, robotStateOf, worldFrames } from "./frame-sources.js";
import {
  type Frame,
  HEARTBEAT_MS,
  LOG_LENGTH,
  type Message,
  type ServerState,
  type Setup,
} from "./messages.js";
import { setupOf } from "./samples.js";
import type { Call } from "./web-server.js";

const FRAME_INTERVAL_MS = 50;
const MAX_LISTED_ENVIRONMENTS = 100;

/** Feeds one page, until it leaves. */
export async function serveLiveStream(
  context: DashboardContext,
  demo: DemoRunner,
  call: Call,
): Promise<void> {
  const { traits, mode } = context.frontend.link;
  const source = openSource(context, call.query.get("world"));
  if (!source) return streamEvents(call.response, { worldClosed: true }, HEARTBEAT_MS, async () => undefined);
  const setup: Setup = {
    ...setupOf(`${traits.name} · ${mode}`, source.config, source.scene, context.cameras.rig),
    world: call.query.get("world") ?? undefined,
    live: {
      address: context.address,
      lockstep: mode === "lockstep",
      mayControl: call.role === "control",
      hasDemo: demo.available,
    },
  };
  const unsent: Diagnostic[] = [];
  const unfollow = context.diagnostics.follow((diagnostic) => {
    if (unsent.push(diagnostic) > LOG_LENGTH) unsent.shift();
  });
  let serverStateAtMs = -Infinity;
  let lastFrame = "";
  let coming: Promise<Frame | undefined> | undefined;

  /** Thousands of worlds can keep their thread busy for seconds, in which the page must still hear from the server. */
  const nextFrame = async (): Promise<Frame | "closed" | undefined> => {
    coming ??= source.next();
    const frame = await Promise.race([coming, sleep(HEARTBEAT_MS, "busy" as const, { ref: false })]);
    if (frame === "busy") return undefined;
    coming = undefined;
    if (!frame) return "closed";
    const text = JSON.stringify([frame.state, frame.now, frame.goal, frame.score]);
    const changed = text !== lastFrame || frame.samples.length > 0;
    lastFrame = text;
    return changed ? frame : undefined;
  };

  const next = async (): Promise<Message | undefined> => {
    await context.frontend.waiters.turns?.next(call);
    const frame = await nextFrame();
    if (frame === "closed") return { worldClosed: true };
    const due = performance.now() - serverStateAtMs >= HEARTBEAT_MS;
    if (due) serverStateAtMs = performance.now();
    else if (!frame && unsent.length === 0) return undefined;
    return {
      frame,
      server: due ? serverStateOf(context, demo) : undefined,
      diagnostics: unsent.splice(0),
    };
  };
  try {
    await streamEvents(call.response, { setup }, FRAME_INTERVAL_MS, next);
  } finally {
    unfollow();
    source.close();
  }
}

function openSource(context: DashboardContext, world: string | null): FrameSource | undefined {
  if (!world) return new RobotFrames(context);
  const [, handle, index] = /^(\d+)\.(\d+)$/.exec(world) ?? [];
  if (handle) return worldFrames(context, Number(handle), Number(index));
  throw new InvalidArgumentError("world must be an environment's handle and a world's index, such as 1.0");
}

function serverStateOf(context: DashboardContext, demo: DemoRunner): ServerState {
  const { link } = context.frontend;
  const { phase, controller, error } = robotStateOf(context);
  return {
    robot: { phase, controller, error },
    clients: context.connections.size,
    timing: link.mode === "realtime" ? link.timing.summary() : undefined,
    devices: context.diagnostics.devices,
    environments: context.environments.open.slice(0, MAX_LISTED_ENVIRONMENTS),
    demoRunning: demo.running,
  };
}
