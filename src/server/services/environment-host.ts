import { SIMULATED_IMAGE_OPTIONS } from "../../../envs/common/images.js";
import type { Layout } from "../../../envs/common/spaces.js";
import type { Cancellation } from "../../backend/cancellation.js";
import type { Client } from "../../backend/run-control.js";
import { turns } from "../../backend/turns.js";
import type { Cameras } from "../../camera/cameras.js";
import { objectSizeOf } from "../../camera/frame-token.js";
import { withGoal } from "../../camera/goal-overlay.js";
import {
  InvalidArgumentError,
  LimitExceededError,
  ServerUnavailableError,
  UnsupportedError,
} from "../../common/errors.js";
import { unpackFloat64 } from "../../common/packed.js";
import type * as wire from "../../gen/trifinger/v1/environment.js";
import { resized } from "../../robot/objects.js";
import { seenIn, stateLength } from "../../robot/state.js";
import type { Peek } from "../../worlds/group.js";
import type { Catalogue } from "../../worlds/spec/catalogue.js";
import type { EnvSpec } from "../../worlds/spec/env-spec.js";
import type { WorldFactory } from "../../worlds/world-factory.js";
import { EpisodeLog, type EpisodeSink } from "../recorder/episode-log.js";
import { infoToWire } from "./environment-info.js";
import { freeCameraOf } from "./free-camera-request.js";
import { keep } from "./outcomes.js";
import { VectorEnvironment } from "./vector-environment.js";

const MAX_ENVIRONMENTS = 2048;

export interface OpenEnvironment {
  readonly handle: number;
  readonly id: string;
  /** Of worlds. */
  readonly count: number;
  /** Its client's address. */
  readonly owner: string;
}

/** The environment service's calls, with no gRPC, so that they can also be made in-process. */
export class EnvironmentHost {
  readonly #catalogue: Catalogue;
  readonly #worlds: WorldFactory;
  readonly #cameras: Cameras;
  readonly #record: EpisodeSink | undefined;
  readonly #open = new Map<number, { readonly owner: Client; readonly environment: VectorEnvironment }>();
  #lastHandle = 0;

  /** Takes over the worlds and the cameras. `record` is for the server's one robot. */
  constructor(catalogue: Catalogue, worlds: WorldFactory, cameras: Cameras, record?: EpisodeSink) {
    this.#record = record;
    this.#cameras = cameras;
    this.#catalogue = catalogue;
    this.#worlds = worlds;
  }

  listEnvironments(): wire.ListEnvironmentsResponse {
    return { environments: this.#catalogue.ids.map((id) => infoToWire(this.#catalogue.spec(id, ""))) };
  }

  describeEnvironment({
    id,
    optionsJson,
  }: wire.DescribeEnvironmentRequest): wire.DescribeEnvironmentResponse {
    return { info: infoToWire(this.#catalogue.spec(id, optionsJson)) };
  }

  async createEnvironment(
    request: wire.CreateEnvironmentRequest,
    owner: Client,
  ): Promise<wire.CreateEnvironmentResponse> {
    const { realtime, hardware } = this.#worlds;
    const spec = this.#catalogue.spec(request.id, request.optionsJson);
    if (request.count < 1) throw new InvalidArgumentError("count is 0; ask for 1 world or more");
    if (this.#open.size >= MAX_ENVIRONMENTS)
      throw new LimitExceededError(`${MAX_ENVIRONMENTS} environments are open; close some`);
    if (spec.options.observe_next_step && (realtime || hardware)) {
      throw new UnsupportedError(
        "observe_next_step needs a simulator in lockstep mode; a robot cannot see step t + 1 yet",
      );
    }
    if (hardware && Object.keys(spec.options.randomization).length > 0) {
      throw new UnsupportedError("hardware cannot be randomized; leave the option randomization out");
    }
    if (hardware && spec.options.physics) {
      throw new UnsupportedError("hardware has physics of its own; leave the option physics out");
    }
    if (spec.options.true_state && (realtime || hardware)) {
      throw new UnsupportedError(
        "true_state needs a private simulation, since a robot does not know it; leave it out",
      );
    }
    const simulated = SIMULATED_IMAGE_OPTIONS.find((name) => spec.options[name]);
    if (simulated && (realtime || hardware)) {
      throw new UnsupportedError(
        `${simulated} needs a private simulation, since a robot's cameras cannot give that; leave it out`,
      );
    }
    // Checking new options and recording their step take about 10 ms each, so a stop may come between them.
    if (realtime) await turns.next(owner);
    const log = this.#record && new EpisodeLog(infoToWire(spec), request.reportsEpisodes, this.#record);
    const worlds = await this.#worlds.create(spec, request.count, owner);
    const handle = ++this.#lastHandle;
    const environment = new VectorEnvironment(spec, worlds, request, this.#worlds, log);
    const kernel = await environment.kernel();
    this.#open.set(handle, { owner, environment });
    if (owner.connected)
      return { handle, info: { ...infoToWire(spec), kernel }, realtime, recorded: log !== undefined };
    await this.closeEnvironment({ handle }, owner);
    throw new ServerUnavailableError("the connection is closed");
  }

  /** `take` gets outcomes that are good only until it returns. */
  async resetEnvironment(
    { handle, worlds }: wire.ResetEnvironmentRequest,
    client: Client,
    cancellation?: Cancellation,
    take = keep,
  ): Promise<wire.ResetEnvironmentResponse> {
    return {
      outcomes: await this.#use(handle, client, (environment) =>
        environment.reset(worlds, cancellation).then(take),
      ),
    };
  }

  stepEnvironment(
    request: wire.StepEnvironmentRequest,
    client: Client,
  ): Promise<wire.StepEnvironmentResponse> {
    return this.stepAndLend(request, client, (lent) => ({
      ...lent,
      outcomes: lent.outcomes && keep(lent.outcomes),
    }));
  }

  /** Saves a copy: the response's observations are the worlds' own, and good only until `use` returns. */
  stepAndLend<Result>(
    { handle, actions }: wire.StepEnvironmentRequest,
    client: Client,
    use: (lent: wire.StepEnvironmentResponse) => Result,
  ): Promise<Result> {
    return this.#use(handle, client, async (environment) => use(await environment.step(actions)));
  }

  async computeReward(
    request: wire.ComputeRewardRequest,
    client: Client,
  ): Promise<wire.ComputeRewardResponse> {
    const { spec, judge } = this.#find(request.handle, client);
    const { goal, rewardScale } = spec;
    const size = goal.size + goal.byteSize;
    if (size === 0)
      throw new InvalidArgumentError(`${spec.task.id} has no goal, and so no reward to compute`);
    const achieved = request.states
      ? await achievedIn(spec, request.states, client)
      : unpackGoals("achieved_goals", request.achievedGoals, goal);
    const desired = unpackGoals("desired_goals", request.desiredGoals, goal);
    if (achieved.length !== desired.length || achieved.length % size !== 0) {
      throw new InvalidArgumentError(
        `the goals have ${achieved.length} and ${desired.length} values; give as many of each, at ${size} per goal`,
      );
    }
    const slice = (goals: typeof achieved, i: number): typeof achieved =>
      goals.subarray(i * size, (i + 1) * size);
    const rewards: number[] = [];
    for (let i = 0; i < achieved.length / size; i++) {
      if (turns.isOver) await turns.next(client);
      rewards.push(sumOf(rewardScale, judge.reward(slice(achieved, i), slice(desired, i))));
    }
    return { rewards };
  }

  async renderEnvironment(
    { handle, index, cameraJson }: wire.RenderEnvironmentRequest,
    client: Client,
  ): Promise<wire.RenderEnvironmentResponse> {
    const { spec } = this.#find(handle, client);
    const [{ rig }, camera] = [spec, freeCameraOf(spec, cameraJson, this.#worlds.realtime)];
    const {
      token,
      scene,
      goal = {},
    } = await this.#use(handle, client, (environment) => environment.view(index));
    if (camera) {
      const rgb = await this.#cameras.freeView(camera, token, goal, scene);
      return { images: new Uint8Array(0), rgb, widthPx: camera.width_px };
    }
    const images = await (scene ? this.#cameras.imagesIn(scene, rig) : this.#cameras.images)(token);
    const objects = resized(spec.scene.objects, objectSizeOf(token));
    return { images: withGoal(rig, images, goal, objects), rgb: new Uint8Array(0), widthPx: 0 };
  }

  async getKernel({ handle }: wire.GetKernelRequest, client: Client): Promise<wire.GetKernelResponse> {
    return { kernel: await this.#find(handle, client).kernel() };
  }

  async saveState({ handle }: wire.SaveStateRequest, client: Client): Promise<wire.SaveStateResponse> {
    return { states: await this.#use(handle, client, (environment) => environment.save()) };
  }

  async restoreState(
    { handle, states, worlds }: wire.RestoreStateRequest,
    client: Client,
  ): Promise<wire.RestoreStateResponse> {
    return {
      outcomes: await this.#use(handle, client, (environment) =>
        environment.restore(states, worlds).then(keep),
      ),
    };
  }

  async getState({ handle, observed }: wire.GetStateRequest, client: Client): Promise<wire.GetStateResponse> {
    return this.#use(handle, client, async ({ interventions }) => ({
      states: Buffer.from(await interventions.state(observed)),
    }));
  }

  getParameters({ handle }: wire.GetParametersRequest, client: Client): Promise<wire.GetParametersResponse> {
    return this.#use(handle, client, async ({ interventions }) => ({
      parameters: interventions.parameters(),
    }));
  }

  async changeWorlds(request: wire.ChangeWorldsRequest, client: Client): Promise<wire.ChangeWorldsResponse> {
    await this.#use(request.handle, client, ({ interventions }) => interventions.change(request));
    return {};
  }

  rollout(request: wire.RolloutRequest, client: Client): Promise<wire.RolloutResponse> {
    return this.rollOutAndLend(request, client, (lent) => ({ states: Buffer.from(lent) }));
  }

  /** As `stepAndLend`. */
  rollOutAndLend<Result>(
    { handle, actions }: wire.RolloutRequest,
    client: Client,
    use: (states: Uint8Array) => Result,
  ): Promise<Result> {
    return this.#use(handle, client, async ({ interventions }) => use(await interventions.rollout(actions)));
  }

  async closeEnvironment(
    { handle }: wire.CloseEnvironmentRequest,
    client: Client,
  ): Promise<wire.CloseEnvironmentResponse> {
    const environment = this.#find(handle, client);
    this.#open.delete(handle);
    await environment.inTurn(() => environment.close());
    return {};
  }

  get open(): OpenEnvironment[] {
    return Array.from(this.#open, ([handle, { owner, environment }]) => ({
      handle,
      id: environment.spec.task.id,
      count: environment.count,
      owner: owner.address,
    }));
  }

  ownerOf(handle: number): Client {
    return this.#open.get(handle)?.owner ?? { address: "nobody", connected: false };
  }

  /** What an onlooker may know of anyone's environment. Undefined if it is not open. */
  about(handle: number): Pick<VectorEnvironment, "spec" | "idleMs"> | undefined {
    return this.#open.get(handle)?.environment;
  }

  /** A look at anyone's world. Undefined if it does not exist, or has gone with its thread. */
  async peek(handle: number, world: number): Promise<Peek | undefined> {
    try {
      return await this.#open.get(handle)?.environment.peek(world);
    } catch (error) {
      if (error instanceof ServerUnavailableError) return undefined;
      throw error;
    }
  }

  /** Frees what a client that has gone left open. */
  async closeAllOf(client: Client): Promise<void> {
    const handles = [...this.#open].flatMap(([handle, { owner }]) => (owner === client ? handle : []));
    await Promise.all(handles.map((handle) => this.closeEnvironment({ handle }, client)));
  }

  async close(): Promise<void> {
    await Promise.all([this.#worlds.close(), this.#cameras.close()]);
  }

  async #use<Result>(
    handle: number,
    client: Client,
    call: (environment: VectorEnvironment) => Promise<Result>,
  ): Promise<Result> {
    const environment = this.#find(handle, client);
    return environment.inTurn(() => call(environment));
  }

  #find(handle: number, client: Client): VectorEnvironment {
    const entry = this.#open.get(handle);
    if (entry?.owner === client) return entry.environment;
    throw new InvalidArgumentError(
      `this connection has no environment ${handle}; it was closed, or freed when the connection was lost, so create it again`,
    );
  }
}

/** The goals that a camera with no error and no delay would see achieved. */
async function achievedIn(spec: EnvSpec, packed: Uint8Array, client: Client): Promise<Float64Array> {
  const { rules, task, scene, goal } = spec;
  if (!rules.scored || rules.observe)
    throw new UnsupportedError(`${task.id} observes with callbacks, so it cannot score a state; give goals`);
  const length = stateLength(scene.objects.length);
  if (packed.length % (4 * length) !== 0)
    throw new InvalidArgumentError(
      `states has ${packed.length} bytes; give ${length} float32 for each state`,
    );
  const states = new Float32Array(new Uint8Array(packed).buffer);
  if (!states.every(Number.isFinite))
    throw new InvalidArgumentError("a state holds NaN or an infinite value; states must be finite");
  const achieved = new Float64Array((states.length / length) * goal.size);
  for (let i = 0; i < states.length / length; i++) {
    if (turns.isOver) await turns.next(client);
    const seen = seenIn(states, i * length, scene.objects.length);
    achieved.set(rules.scored.achieved(seen) as number[], i * goal.size);
  }
  return achieved;
}

function unpackGoals(name: string, packed: Uint8Array, goal: Layout): Float64Array | Uint8Array {
  if (goal.byteSize > 0) return packed;
  const goals = unpackFloat64(name, packed);
  if (goals.every(Number.isFinite)) return goals;
  throw new InvalidArgumentError("a goal holds NaN or an infinite value; goals must be finite");
}

/** Rounds as a step's own sum does, because checkers compare the two exactly. */
function sumOf(count: number, reward: number): number {
  let sum = 0;
  for (let i = 0; i < count; i++) sum += reward;
  return sum;
}
