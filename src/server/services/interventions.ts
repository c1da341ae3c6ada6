import { InvalidArgumentError, LimitExceededError, UnsupportedError } from "../../common/errors.js";
import { float64Count, pack } from "../../common/packed.js";
import type { Randomization } from "../../config/randomization.js";
import type { ChangeWorldsRequest, NamedArray } from "../../gen/trifinger/v1/environment.js";
import { type Change, ownOf, type Rollout } from "../../worlds/group.js";
import { parseJson } from "../../worlds/spec/catalogue.js";
import { parseRandomization } from "../../worlds/spec/options.js";
import { parametersToWire, withParameters } from "./parameter-changes.js";
import { motionsOf, sizeIn, wrenchesOf } from "./state-changes.js";
import type { VectorEnvironment } from "./vector-environment.js";

/** Steps times worlds. The result is held whole, and a rollout cannot be cancelled. */
const MAX_ROLLOUT_ROWS = { fast: 2 ** 20, other: 2 ** 15 };

/** Reads and changes an environment's worlds between its steps. Checks each request whole before any world hears of it. */
export class Interventions {
  readonly #environment: VectorEnvironment;
  #rollout: Pick<Rollout, "actions" | "states"> | undefined;
  /** Where new ones are tried, so that a refusal changes no world. */
  #parameters: Float64Array | undefined;

  constructor(environment: VectorEnvironment) {
    this.#environment = environment;
  }

  /** A view of the table. */
  async state(isObserved: boolean): Promise<Uint8Array> {
    const environment = this.#environment;
    if (!isObserved) this.#requireSimulation("the true state", "; ask for the observed one");
    environment.requireStarted("reading the state");
    await environment.onShares(({ group }) => group.readState(isObserved));
    return pack(environment.table.states);
  }

  parameters(): NamedArray[] {
    this.#requireSimulation("reading parameters");
    this.#environment.requireStarted("reading parameters");
    return parametersToWire(this.#environment.table.parameters);
  }

  async change(request: ChangeWorldsRequest): Promise<void> {
    const environment = this.#environment;
    const [{ spec, table }, worlds] = [environment, environment.named(request.worlds)];
    const [movesBodies, setsParameters, pushes] = [request.state, request.parameters, request.pushes].map(
      ({ length }) => length > 0,
    );
    if (movesBodies || setsParameters || pushes) {
      this.#requireSimulation(
        movesBodies ? "setting the state" : pushes ? "pushing an object" : "setting parameters",
      );
      environment.requireStarted("changing a world");
    }
    const rows = setsParameters
      ? withParameters(spec, this.#copyOfParameters(), worlds, request.parameters)
      : undefined;
    const grows = rows && worlds.some((world) => sizeIn(rows, world) > sizeIn(table.parameters, world));
    if (movesBodies || grows) await this.state(false);
    const motions =
      movesBodies || grows ? motionsOf(spec, table, worlds, request.state, rows ?? table.parameters) : [];
    const wrenches = pushes ? wrenchesOf(spec, worlds.length, request.pushes) : [];
    const ranges = request.randomizationJson ? this.#ranges(worlds, request) : [];
    const orders = environment.ordersOf(request.nextResets);
    const goals = environment.ordersOf(request.goals);
    if (goals.size > 0) environment.requireStarted("changing a goal");
    const { shownRewards, shownSuccess, endsEpisodes: endsEpisode } = request;
    if (![0, worlds.length].includes(shownRewards.length) || shownSuccess.length !== shownRewards.length)
      throw new InvalidArgumentError(
        `shown_rewards has ${shownRewards.length} values, and shown_success ${shownSuccess.length}; give ${worlds.length} of each`,
      );
    // The last check, since it keeps what it accepts.
    environment.log?.takeReport(request);

    if (rows) table.parameters.set(rows);
    for (const [k, reward] of shownRewards.entries())
      environment.shownScores[worlds[k]] = { reward, success: shownSuccess[k] };
    const changes = new Map<number, Change>();
    const touchesWorlds = movesBodies || setsParameters || pushes || ranges.length > 0 || endsEpisode;
    let change: Change | undefined;
    for (let k = 0; touchesWorlds && k < worlds.length; k++) {
      const [world, motion, randomization] = [worlds[k], motions[k], ranges[k]];
      // One object for many worlds crosses to their threads once.
      if (!change || pushes || change.motion !== motion || change.randomization !== randomization)
        change = { motion, parameters: setsParameters, wrenches: wrenches[k], randomization, endsEpisode };
      changes.set(world, change);
      if (ranges[k]) environment.randomizations[world] = ranges[k];
    }
    for (const [world, next] of orders) changes.set(world, { ...changes.get(world), next });
    for (const [world, { options }] of goals)
      changes.set(world, { ...changes.get(world), goal: options.goal });
    if (changes.size > 0) await environment.onShares((share) => share.group.change(ownOf(share, changes)));
  }

  /** Good until the next rollout. */
  async rollout(packed: Uint8Array): Promise<Uint8Array> {
    const environment = this.#environment;
    const { spec, count, table } = environment;
    this.#requireSimulation("a rollout");
    environment.requireStarted("a rollout");
    const [length, most] = [
      float64Count("actions", packed),
      MAX_ROLLOUT_ROWS[spec.options.simulator === "fast" ? "fast" : "other"],
    ];
    const steps = length / table.actions.length;
    if (steps < 1 || steps % 1)
      throw new InvalidArgumentError(
        `the actions have ${length} values; give ${spec.action.size} for each of ${count} worlds, for one step or more`,
      );
    if (steps * count > most)
      throw new LimitExceededError(
        `a rollout of ${steps} steps in ${count} worlds is too large; steps times worlds may be at most ${most}`,
      );
    if (this.#rollout?.actions.length !== length) {
      const states = new Float32Array(new SharedArrayBuffer(steps * table.states.byteLength));
      this.#rollout = { actions: new Float64Array(new SharedArrayBuffer(packed.length)), states };
    }
    const { actions, states } = this.#rollout;
    pack(actions).set(packed);
    for (let i = 0; i < length; i++) {
      if (!Number.isFinite(actions[i]))
        throw new InvalidArgumentError(
          `an action of step ${Math.floor(i / table.actions.length)} holds ${actions[i]}; actions must be finite`,
        );
    }
    await environment.onShares(({ group, from }) =>
      group.rollout({ actions, states, steps, count, first: from }),
    );
    return pack(states);
  }

  #copyOfParameters(): Float64Array {
    const { parameters } = this.#environment.table;
    this.#parameters ??= new Float64Array(parameters.length);
    this.#parameters.set(parameters);
    return this.#parameters;
  }

  #ranges(
    worlds: readonly number[],
    { randomizationJson, updatesRandomization }: ChangeWorldsRequest,
  ): Randomization[] {
    const { spec, randomizations, hardware } = this.#environment;
    if (hardware) throw new UnsupportedError("hardware cannot be randomized; use a simulator");
    const setting = parseJson(randomizationJson);
    const parsed = new Map<Randomization, Randomization>();
    return worlds.map((world) => {
      const present = randomizations[world] ?? spec.options.randomization;
      const ranges =
        parsed.get(present) ??
        parseRandomization(updatesRandomization ? { ...present, ...Object(setting) } : setting, spec);
      parsed.set(present, ranges);
      return ranges;
    });
  }

  #requireSimulation(what: string, advice = ""): void {
    const { realtime, spec } = this.#environment;
    if (!realtime && spec.options.simulator) return;
    const found = realtime ? "the server's one robot" : "another driver";
    throw new UnsupportedError(
      `${what} needs private worlds on MuJoCo or the fast simulator, and this is ${found}${advice}`,
    );
  }
}
