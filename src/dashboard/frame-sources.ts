import { objectsAt } from "../backend/driver.js";
import { StepCursor } from "../backend/step-cursor.js";
import { StepRecord } from "../backend/step-record.js";
import type { RobotConfig } from "../robot/config.js";
import type { Scene } from "../robot/scene.js";
import { Phase } from "../robot/status.js";
import type { DashboardContext } from "../server/dashboard-hook.js";
import { stateToWire } from "../server/services/wire.js";
import type { Peek } from "../worlds/group.js";
import type { EnvSpec } from "../worlds/spec/env-spec.js";
import type { Frame, RunState, Sample, Score } from "./messages.js";
import { liveMomentOf, sampleOf, shownScene } from "./samples.js";

/** A robot that one page watches. */
export interface FrameSource {
  readonly config: RobotConfig;
  readonly scene: Scene | undefined;
  /** With the samples since the last call. Undefined once the robot is gone. */
  next(): Promise<Frame | undefined>;
  close(): void;
}

/** Per frame. Lockstep mode can outrun any browser, and the plots then have gaps. */
const MAX_SAMPLES = 1000;
/** A private world is looked at once per frame, when its thread has time. */
const MAX_PEEK_SPACING_S = 2;
const LISTED_WORLDS = 10;
/** A lockstep robot that gets no action for this long is shown as waiting. */
const WAITING_MS = 2000;

/** The server's own robot. */
export class RobotFrames implements FrameSource {
  readonly config: RobotConfig;
  readonly scene: Scene | undefined;
  readonly close: () => void;
  readonly #context: DashboardContext;
  readonly #latest: StepRecord;
  readonly #cursor: StepCursor;
  readonly #periodS: number;
  #samples: Sample[] = [];
  #moved = { step: "", atMs: 0 };

  constructor(context: DashboardContext) {
    const { link, steps } = context.frontend;
    const { periodUs, streamingDivider } = link.config.timing;
    this.config = link.config;
    this.scene = shownScene(link.config, objectsAt(link.traits));
    this.#context = context;
    this.#latest = new StepRecord(link);
    this.#periodS = periodUs / 1e6;
    // Someone who opens the page after a fault wants to see what led to it.
    this.#cursor = new StepCursor(context.frontend, streamingDivider, link.series.oldest);
    this.close = steps.beforeLoss((runDropped) => {
      if (runDropped) this.#samples = [];
      else this.#collect();
    });
  }

  async next(): Promise<Frame> {
    const episode = await this.#episode();
    const { frontend } = this.#context;
    const { link } = frontend;
    const state = robotStateOf(this.#context);
    const step = `${state.run} ${state.t}`;
    if (step !== this.#moved.step) this.#moved = { step, atMs: performance.now() };
    const stands = link.mode === "lockstep" && performance.now() - this.#moved.atMs > WAITING_MS;
    this.#collect();
    link.latest.read(this.#latest);
    frontend.steps.published.applyTo(this.#latest);
    return {
      state: { ...state, waiting: stands && state.phase === Phase.RUNNING },
      now: liveMomentOf(this.#latest, frontend.steps.published.frameOf(this.#latest)),
      ...episode,
      trace: `${performance.timeOrigin} ${state.run}`,
      maxSpacingS: 1.5 * link.config.timing.streamingDivider * this.#periodS,
      samples: this.#samples.splice(0),
    };
  }

  #collect(): void {
    if (this.#samples.length >= MAX_SAMPLES) return;
    this.#cursor.advance((record) => this.#samples.push(sampleOf(record, record.t * this.#periodS)));
  }

  /** Only in realtime mode do environments run on this robot. */
  async #episode(): Promise<Pick<Frame, "goal" | "score"> | undefined> {
    const { frontend, environments } = this.#context;
    if (frontend.link.mode !== "realtime" || !frontend.link.mailbox.runActive) return undefined;
    for (const { handle } of environments.open) {
      const spec = environments.about(handle)?.spec;
      const peek = await environments.peek(handle, 0);
      if (spec && peek?.running) return { goal: peek.goal, score: scoreOf(peek, spec) };
    }
    return undefined;
  }
}

export function robotStateOf({ frontend }: DashboardContext): RunState {
  const { phase, run, t, controller, queuedActions, status, endReason } = stateToWire(frontend, []);
  return {
    phase: phase as Phase,
    run,
    t,
    controller,
    queuedActions,
    error: status?.errorMessage ?? "",
    endReason,
  };
}

/** One of an environment's private worlds. It keeps no history, so it is plotted against the wall clock. */
export function worldFrames(
  context: DashboardContext,
  handle: number,
  index: number,
): FrameSource | undefined {
  const { environments } = context;
  const spec = environments.about(handle)?.spec;
  if (!spec) return undefined;
  const first = index - (index % LISTED_WORLDS);
  return {
    config: spec.config,
    scene: shownScene(spec.config, spec.scene.objects),
    async next(): Promise<Frame | undefined> {
      const peeks = await Promise.all(
        Array.from({ length: LISTED_WORLDS }, (_, i) => environments.peek(handle, first + i)),
      );
      const peek = peeks[index - first];
      const environment = environments.open.find((open) => open.handle === handle);
      if (!peek || !environment) return undefined;
      const record = new StepRecord({ config: spec.config, traits: peek.traits });
      record.data.set(peek.latestCycle);
      const { terminated, truncated, timeIndex, error } = peek.outcome;
      const over = terminated || truncated;
      const running = peek.running && !over;
      const { count } = environment;
      const listed = peeks.flatMap((one, i) => (one ? { index: first + i, ...scoreOf(one, spec) } : []));
      return {
        state: {
          phase: running ? Phase.RUNNING : Phase.IDLE,
          waiting: running && (environments.about(handle)?.idleMs ?? 0) > WAITING_MS,
          run: peek.run,
          t: timeIndex,
          controller: `${environment.id} at ${environment.owner}`,
          error,
          endReason: over ? "the episode is over" : "",
        },
        now: liveMomentOf(record),
        goal: peek.goal,
        score: scoreOf(peek, spec),
        worlds: count > 1 ? { count, watched: index, listed } : undefined,
        trace: `${performance.timeOrigin} ${handle}.${index}`,
        maxSpacingS: MAX_PEEK_SPACING_S,
        samples: [sampleOf(record, performance.now() / 1000)],
      };
    },
    close(): void {},
  };
}

function scoreOf({ outcome: { timeIndex, reward, success } }: Peek, { firstStep, options }: EnvSpec): Score {
  const robotSteps = timeIndex - firstStep - (options.observe_next_step ? 1 : 0);
  // An episode's last step may be a short one.
  return { step: Math.max(0, Math.ceil(robotSteps / options.step_size)), reward, success };
}
