import { inspect } from "node:util";
import type { CallOptions } from "../client/connection.js";
import { required } from "../client/step.js";
import { checkWholeNumber } from "../client/step-source.js";
import { InvalidArgumentError, UnsupportedError } from "../common/errors.js";
import { unflatten } from "../common/nested.js";
import { pack, unpackFloat32 } from "../common/packed.js";
import type { CreateEnvironmentResponse, Kernel, Outcomes } from "../gen/trifinger/v1/environment.js";
import { convertImage, IMAGE_WIDTH_PX, splitFrame } from "../robot/image.js";
import { Interventions, type WorldsOptions } from "./interventions.js";
import { type ResetOptions, resetsToWire } from "./resets.js";
import { type State, toState } from "./state.js";
import type { Transport } from "./transport.js";
import { flatten, optionsToJson, type Space, type Value, type ValueInput } from "./values.js";

/** What a world shows after a reset or a step. */
export interface Transition {
  readonly observation: Value;
  /** 0 after a reset. */
  readonly reward: number;
  readonly terminated: boolean;
  readonly truncated: boolean;
  readonly info: {
    readonly timeIndex: number;
    readonly isSuccess: boolean;
    readonly actionRepetitions: number;
    /** With `trueState`: the cube's position, orientation, and linear and angular velocity. */
    readonly trueState?: Float32Array;
    /** With `withState`. */
    readonly state?: State;
    /** Why it terminated. */
    readonly error?: string;
  };
}

/** A task under some options. */
export interface EnvInfo {
  readonly id: string;
  /** Every option, with the defaults filled in, in snake_case. */
  readonly options: Readonly<Record<string, unknown>>;
  readonly stepPeriodS: number;
  /** What runs the fast simulator's worlds: "avx512", "avx2" or "wasm". Native code may take over after some steps. */
  readonly kernel?: string;
  /** Why that is not native code. */
  readonly kernelNote?: string;
}

/** A free camera. docs/pixels.md has the defaults. */
export interface RenderCamera {
  readonly widthPx?: number;
  readonly heightPx?: number;
  readonly targetM?: ArrayLike<number>;
  readonly distanceM?: number;
  readonly azimuthDeg?: number;
  readonly elevationDeg?: number;
  readonly fovDeg?: number;
  readonly goal?: boolean;
  readonly pointsM?: readonly ArrayLike<number>[];
}

export interface RenderOptions extends CallOptions {
  /** Its keys override those of the option `renderCamera`. */
  readonly camera?: RenderCamera;
}

const KERNEL_POLL_MS = 250;

/** Worlds that one call steps together. One whose episode is over is reset by the next step, which ignores its action. */
export class VectorEnv extends Interventions {
  readonly id: string;
  readonly count: number;
  readonly observationSpace: Space;
  readonly actionSpace: Space;
  readonly goalSpace: Space;
  readonly maxEpisodeSteps: number;
  readonly #transport: Transport;
  readonly #handle: number;
  /** 0 from a server of release 0.1.0. */
  readonly #lastTimeIndex: number;
  readonly #info: EnvInfo;
  #kernel: Kernel | undefined;
  #kernelAskedMs = 0;
  #closed: Promise<void> | undefined;

  /** Use `makeVecEnv`. */
  constructor(transport: Transport, { handle, info }: CreateEnvironmentResponse, count: number) {
    const { id, observationSpace, actionSpace, goalSpace, maxEpisodeSteps, lastTimeIndex } = required(info);
    super({
      transport,
      handle,
      count,
      actionSpace: required(actionSpace).boxes,
      stateSpace: info?.stateSpace?.boxes ?? [],
    });
    this.id = id;
    this.count = count;
    this.observationSpace = required(observationSpace).boxes;
    this.actionSpace = required(actionSpace).boxes;
    this.goalSpace = required(goalSpace).boxes;
    this.maxEpisodeSteps = maxEpisodeSteps;
    const { optionsJson, stepPeriodS, kernel } = required(info);
    this.#info = { id, options: JSON.parse(optionsJson), stepPeriodS };
    this.#kernel = kernel;
    this.#transport = transport;
    this.#handle = handle;
    this.#lastTimeIndex = lastTimeIndex;
  }

  get info(): EnvInfo {
    return { ...this.#info, kernel: this.#kernel?.name, kernelNote: this.#kernel?.reason || undefined };
  }

  /** Without the spaces, which would fill a screen. */
  [inspect.custom](): string {
    return `VectorEnv ${inspect({ id: this.id, count: this.count, maxEpisodeSteps: this.maxEpisodeSteps })}`;
  }

  /** A list gives each world its own seed, goal and start. */
  async reset(options: ResetOptions | readonly ResetOptions[] = {}): Promise<Transition[]> {
    const worlds = resetsToWire(
      Array.from({ length: this.count }, (_, index) => index),
      options,
    );
    const { signal } = options as CallOptions;
    // It would take the reset for an unseeded one.
    if (worlds.some(({ largeSeed }) => largeSeed)) this.#requireNewerServer("a seed of 2^53 or more");
    return this.#transitions(
      await this.#transport.call(
        "resetEnvironment",
        { handle: this.#handle, worlds, shared: undefined },
        signal,
      ),
    );
  }

  /** One action per world. */
  async step(actions: readonly ValueInput[], { signal }: CallOptions = {}): Promise<Transition[]> {
    if (actions.length !== this.count) {
      throw new InvalidArgumentError(
        `there are ${actions.length} actions; give one for each of ${this.count} worlds`,
      );
    }
    const request = { handle: this.#handle, actions: pack(flatten("action", this.actionSpace, actions)) };
    if (this.#kernel?.compiling && performance.now() > this.#kernelAskedMs + KERNEL_POLL_MS) {
      this.#kernelAskedMs = performance.now();
      this.#kernel = (await this.#transport.call("getKernel", { handle: this.#handle }, signal)).kernel;
    }
    return this.#transitions(await this.#transport.call("stepEnvironment", request, signal));
  }

  /** One step's reward for each pair of goals. */
  async computeReward(
    achieved: readonly ValueInput[],
    desired: readonly ValueInput[],
    { signal }: CallOptions = {},
  ): Promise<number[]> {
    const request = {
      handle: this.#handle,
      achievedGoals: pack(flatten("achieved", this.goalSpace, achieved)),
      desiredGoals: pack(flatten("desired", this.goalSpace, desired)),
    };
    return (await this.#transport.call("computeReward", request, signal)).rewards;
  }

  /** Whether a step with this info terminated. No goal ends an episode, so a new goal changes nothing here. */
  computeTerminated(info: Transition["info"]): boolean {
    return info.error !== undefined;
  }

  /** Whether a step with this info reached the time limit. */
  computeTruncated(info: Transition["info"]): boolean {
    this.#requireNewerServer("computeTruncated");
    return info.timeIndex >= this.#lastTimeIndex && !this.computeTerminated(info);
  }

  /**
   * A world and its goal, row by row in red, green and blue. Unless `camera` or the option `renderCamera` asks for a free
   * camera, that is the three cameras' views side by side: 270 rows of 810 pixels.
   */
  async render(index: number, { signal, camera }: RenderOptions = {}): Promise<Uint8Array> {
    checkWholeNumber("the index", index, this.count - 1);
    const request = { handle: this.#handle, index, cameraJson: camera ? optionsToJson(camera) : "" };
    const { images, rgb, widthPx } = await this.#transport.call("renderEnvironment", request, signal);
    if (widthPx > 0) return rgb;
    if (camera) throw new UnsupportedError("the server is too old for a free camera; upgrade it");
    const colored = splitFrame(images).map((image) => convertImage(image, "rgb"));
    const rowBytes = 3 * IMAGE_WIDTH_PX;
    const rows = Array.from({ length: IMAGE_WIDTH_PX }, (_, row) =>
      colored.map((image) => image.subarray(row * rowBytes, (row + 1) * rowBytes)),
    );
    return Buffer.concat(rows.flat());
  }

  /** One opaque state per world. Private simulations only. */
  async saveState({ signal }: CallOptions = {}): Promise<Uint8Array[]> {
    return (await this.#transport.call("saveState", { handle: this.#handle }, signal)).states;
  }

  /** Takes a state for each world, or one for all. Returns what the worlds showed when they were saved. */
  async restoreState(
    states: Uint8Array | readonly Uint8Array[],
    options: WorldsOptions = {},
  ): Promise<Transition[]> {
    // It would restore the worlds in their own order.
    if (options.worlds && this.opened.stateSpace.length === 0)
      throw new UnsupportedError("the server is too old to restore chosen worlds; upgrade it");
    return this.#transitions(
      await this.#transport.call(
        "restoreState",
        { handle: this.#handle, states: [states].flat(), worlds: this.worldsIn(options) },
        options.signal,
      ),
    );
  }

  /** Ends the run that another frontend or environment of this process holds on the server's robot, if any. */
  takeOver({ signal }: CallOptions = {}): Promise<void> {
    return this.#transport.takeOver(signal);
  }

  /** Frees the worlds, or lets go of the robot. */
  close(): Promise<void> {
    this.#closed ??= this.#transport.call("closeEnvironment", { handle: this.#handle }).then(
      () => this.#transport.close(),
      // The server frees whatever a closed connection leaves.
      () => this.#transport.close(),
    );
    return this.#closed;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #requireNewerServer(feature: string): void {
    if (!this.#lastTimeIndex) throw new UnsupportedError(`the server is too old for ${feature}; upgrade it`);
  }

  #transitions(response: { outcomes: Outcomes | undefined }): Transition[] {
    const outcomes = required(response.outcomes);
    const observations = unpackFloat32(outcomes.observations);
    const bytes = new Uint8Array(outcomes.byteObservations);
    const size = observations.length / this.count;
    const states = unpackFloat32(outcomes.trueStates);
    const stateSize = states.length / this.count;
    const rowBytes = outcomes.states.length / this.count;
    const stateOf = (i: number): State =>
      toState(this.opened.stateSpace, outcomes.states.subarray(i * rowBytes, (i + 1) * rowBytes));
    const byteSize = bytes.length / this.count;
    return outcomes.rewards.map((reward, i) => ({
      observation: unflatten(
        this.observationSpace,
        observations.subarray(i * size, (i + 1) * size),
        bytes.subarray(i * byteSize, (i + 1) * byteSize),
      ),
      reward,
      terminated: outcomes.terminated[i],
      truncated: outcomes.truncated[i],
      info: {
        timeIndex: outcomes.timeIndex[i],
        isSuccess: outcomes.success[i],
        actionRepetitions: outcomes.actionRepetitions[i],
        ...(stateSize > 0 && { trueState: states.subarray(i * stateSize, (i + 1) * stateSize) }),
        ...(rowBytes > 0 && { state: stateOf(i) }),
        ...(outcomes.errors[i] && { error: outcomes.errors[i] }),
      },
    }));
  }
}
