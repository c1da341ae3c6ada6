import { InvalidArgumentError } from "../common/errors.js";
import {
  type CommandMarks,
  CommandStage,
  MotionServiceService as Motion,
  type MotionCommand,
  type PulseRequest,
  type PulseResponse,
} from "../gen/trifinger/v1/motion.js";
import { type CommandEvent, Duration, Iteration, Mode, Speed, type Timing } from "./command.js";
import type { CallOptions } from "./connection.js";
import { TriFingerPlatformFrontend } from "./frontend.js";
import { required, type Step, stepFromWire } from "./step.js";
import { checkWholeNumber } from "./step-source.js";
import { watch } from "./watch.js";

/**
 * Moves joints by commands, which the robot interpolates, instead of by one action per step. The first pulse starts a
 * run. In lockstep mode, time passes only while a call of the controller's waits.
 */
export class CommandFrontend extends TriFingerPlatformFrontend {
  #buffer: MotionCommand[] = [];
  #lastId = 0;
  #prepared: CommandMarks | undefined;
  #next: { readonly run: string; readonly t: number } | undefined;

  /** Buffers a command for a joint's index or name, and returns its id. With no timing it takes one step. */
  addCommand(joint: number | string, position: number, timing?: Timing, mode: Mode = Mode.QUEUE): number {
    const { jointNames } = this.info;
    const index = typeof joint === "string" ? jointNames.indexOf(joint) : joint;
    if ((typeof joint === "string" && index < 0) || (index | 0) !== index) {
      throw new InvalidArgumentError(
        `there is no joint ${joint}; use an index, or one of ${jointNames.join(", ")}`,
      );
    }
    if (typeof position !== "number")
      throw new InvalidArgumentError(`the position is ${position}, not a number`);
    return this.#add(index, position, timing, mode);
  }

  /** Buffers commands that overwrite every joint's with `initialStates()`. */
  addReinitCommand(timing?: Timing): void {
    for (let joint = 0; joint < this.info.jointCount; joint++)
      this.#add(joint, undefined, timing, Mode.OVERWRITE);
  }

  /** Drops all commands, buffered or sent. Each joint keeps its last desired position. */
  async purge(options?: CallOptions): Promise<void> {
    this.#buffer = [];
    if (this.source.run !== 0) await this.#send({ purge: true }, options);
  }

  /** Sends the buffer. Returns the newest step once it has taken effect, or the step asked for. */
  async pulse(until?: Iteration, options?: CallOptions): Promise<Step> {
    if (until === undefined) return this.#flush({ applied: true }, options);
    checkWholeNumber("the iteration", until.t);
    return this.#flush({ step: until.t }, options);
  }

  /** Sends the buffer, and returns the newest step once all its commands are complete. */
  pulseAndWait(options?: CallOptions): Promise<Step> {
    return this.#flush({ completed: true }, options);
  }

  /** The first half of `pulseAndWait`. */
  async pulsePrepareWait(options?: CallOptions): Promise<void> {
    this.#prepared = (await this.#send({ commands: this.#buffer.splice(0) }, options)).marks;
  }

  /** The second half. */
  async wait(options?: CallOptions): Promise<Step> {
    if (!this.#prepared || this.source.run === 0) {
      throw new InvalidArgumentError("there is nothing to wait for; call pulsePrepareWait first");
    }
    const step = this.#stepOf(await this.#send({ earlier: this.#prepared }, options));
    this.#prepared = undefined;
    return step;
  }

  /** Sends the buffer and runs this many steps. Lockstep mode only. */
  async burst(steps = 1, options?: CallOptions): Promise<Step> {
    checkWholeNumber("steps", steps, 2 ** 32 - 1);
    return this.#flush({ burst: steps }, options);
  }

  /** Runs one more step, and ends the run. */
  async finalBurst(options?: CallOptions): Promise<Step> {
    const step = await this.burst(1, options);
    await this.endRun({ ...options, dropQueued: true });
    return step;
  }

  /** Step `t`, or the newest. */
  async read(t?: number, options?: CallOptions): Promise<Step> {
    if (t === undefined) return this.getStep(await this.getCurrentTimeindex(options), options);
    checkWholeNumber("the time index", t);
    const advances =
      this.info.mode === "lockstep" && this.source.run !== 0 && t > (await this.getState(options)).t;
    return advances ? this.#stepOf(await this.#send({ step: t }, options)) : this.getStep(t, options);
  }

  /** The steps from `t` to the newest. */
  async getObservationsSince(t: number, options?: CallOptions): Promise<Step[]> {
    checkWholeNumber("the time index", t);
    const count = (await this.getState(options)).t - t + 1;
    return count > 0 ? this.getSteps(t, Math.min(count, this.info.historyLength), options) : [];
  }

  /** The newest `count` steps, or as many as there are. */
  async getLatestObservations(count: number, options?: CallOptions): Promise<Step[]> {
    checkWholeNumber("count", count);
    const ran = (await this.getState(options)).t + 1;
    const available = Math.min(count, ran);
    return available > 0 ? this.getSteps(ran - available, available, options) : [];
  }

  /** Each step in turn, none skipped, beginning with the next to come. */
  async waitForNext(options?: CallOptions): Promise<Step> {
    const t = this.#next?.run === this.source.runKey ? this.#next.t : await this.#afterNewest(options);
    const step = await this.read(t, options);
    this.#next = { run: this.source.runKey, t: t + 1 };
    return step;
  }

  /** Makes `waitForNext` go on with the next step to come. */
  async resetNextIndex(options?: CallOptions): Promise<void> {
    this.#next = { run: this.source.runKey, t: await this.#afterNewest(options) };
  }

  /** Whether a command was running in the last step. */
  async backendIsActive(options?: CallOptions): Promise<boolean> {
    return (await this.connection.call(Motion.getMotionState, {}, options)).active;
  }

  /** The joint positions at the first step of this client's run, which it starts if need be. */
  async initialStates(options?: CallOptions): Promise<number[]> {
    await this.#send({ completed: true }, options);
    return (await this.connection.call(Motion.getMotionState, {}, options)).initialPositions;
  }

  getNbActuators(): number {
    return this.info.jointCount;
  }

  /** Each command as it is received, started and completed, from now on. */
  async watchCommands(options?: CallOptions): Promise<AsyncGenerator<CommandEvent, void>> {
    const responses = await watch(this.connection, Motion.watchCommands, {}, options);
    return (async function* (): AsyncGenerator<CommandEvent, void> {
      for await (const { events, missed } of responses) {
        for (const [i, event] of events.entries()) {
          const stage = CommandStage[event.stage].toLowerCase() as CommandEvent["stage"];
          yield { ...event, stage, missed: i === 0 ? missed : 0 };
        }
      }
    })();
  }

  #stepOf({ step }: PulseResponse): Step {
    return stepFromWire(required(step), this.cameras);
  }

  async #afterNewest(options?: CallOptions): Promise<number> {
    return (await this.getState(options)).t + 1;
  }

  #add(joint: number, position: number | undefined, timing: Timing | undefined, mode: Mode): number {
    if (!Object.values(Mode).includes(mode))
      throw new InvalidArgumentError(`the mode is ${mode}; use Mode.QUEUE or Mode.OVERWRITE`);
    const id = (this.#lastId + 1) >>> 0;
    this.#buffer.push({ id, joint, position, overwrite: mode === Mode.OVERWRITE, ...timingToWire(timing) });
    this.#lastId = id;
    return id;
  }

  /** A refused pulse is dropped whole, or its bad command would spoil the next one too. */
  async #flush(wait: Partial<PulseRequest>, options?: CallOptions): Promise<Step> {
    return this.#stepOf(await this.#send({ ...wait, commands: this.#buffer.splice(0) }, options));
  }

  #send(request: Partial<PulseRequest>, options?: CallOptions): Promise<PulseResponse> {
    return this.source.asController(
      (run, controllerName) =>
        this.connection.call(
          Motion.pulse,
          { commands: [], purge: false, run, controllerName, ...request },
          options,
        ),
      options,
    );
  }
}

function timingToWire(timing: Timing | undefined): Partial<MotionCommand> {
  if (timing === undefined) return {};
  if (timing instanceof Duration) return { durationS: Number(timing.seconds ?? Number.NaN) };
  if (timing instanceof Speed) return { speedRadS: Number(timing.radPerS ?? Number.NaN) };
  if (!(timing instanceof Iteration))
    throw new InvalidArgumentError("the timing must be a Duration, a Speed or an Iteration");
  checkWholeNumber("the iteration", timing.t);
  return { iteration: timing.t };
}
