import { setImmediate as nextTurn } from "node:timers/promises";
import type { Cancellation } from "../../backend/cancellation.js";
import { InvalidArgumentError, NoRunError, UnsupportedError } from "../../common/errors.js";
import { float64Count, pack } from "../../common/packed.js";
import { jointStatus, type KernelStatus } from "../../compute/program.js";
import type { Randomization } from "../../config/randomization.js";
import {
  Autoreset,
  type CreateEnvironmentRequest,
  type Outcomes,
  type StepEnvironmentResponse,
  type WorldReset,
} from "../../gen/trifinger/v1/environment.js";
import {
  type Errors,
  NEXT_EPISODE,
  ownOf,
  type Peek,
  type ResetOrder,
  type Share,
  type View,
  type Worlds,
} from "../../worlds/group.js";
import { type Judge, judgeOf } from "../../worlds/judge.js";
import { decodeState, encodeState } from "../../worlds/saved-state.js";
import { parseJson } from "../../worlds/spec/catalogue.js";
import type { EnvSpec } from "../../worlds/spec/env-spec.js";
import { parseResetOptions, type ResetOptions } from "../../worlds/spec/reset-options.js";
import { copyRows, type Outcome, rowCount, type Table } from "../../worlds/table.js";
import type { WorldFactory } from "../../worlds/world-factory.js";
import type { EpisodeLog } from "../recorder/episode-log.js";
import { Interventions } from "./interventions.js";
import { outcomesToWire } from "./outcomes.js";

/** Worlds that are stepped together. Checks each request whole before any world hears of it. */
export class VectorEnvironment {
  readonly spec: EnvSpec;
  readonly count: number;
  readonly judge: Judge;
  readonly table: Table;
  readonly #shares: readonly Share[];
  readonly #autoreset: Autoreset;
  readonly #packed: boolean;
  readonly hardware: boolean;
  readonly realtime: boolean;
  /** Where a world's later episodes are not drawn as the options say. */
  readonly randomizations: (Randomization | undefined)[] = [];
  /** From a client that scores the steps itself. Onlookers see these in place of the task's. */
  readonly shownScores: Pick<Outcome, "reward" | "success">[] = [];
  /** Only for the robot of a server that records. */
  readonly log: EpisodeLog | undefined;
  readonly interventions = new Interventions(this);
  /** False before the first reset, and after a failure that may have left the worlds in any state. */
  #started = false;
  #turn: Promise<unknown> = Promise.resolve();
  #openCalls = 0;
  #lastCallEndedMs = -Infinity;

  constructor(
    spec: EnvSpec,
    { table, shares, precision }: Worlds,
    request: CreateEnvironmentRequest,
    { hardware, realtime }: Pick<WorldFactory, "hardware" | "realtime">,
    log?: EpisodeLog,
  ) {
    this.log = log;
    this.spec = spec;
    this.count = rowCount(table);
    this.judge = judgeOf(spec, precision);
    this.table = table;
    this.#shares = shares;
    this.#autoreset = request.autoreset;
    this.#packed = request.packed;
    this.hardware = hardware;
    this.realtime = realtime;
  }

  /** Runs calls one at a time, in the order they came. */
  inTurn<Result>(call: () => Promise<Result>): Promise<Result> {
    this.#openCalls++;
    const result = this.#turn.then(call);
    this.#turn = Promise.allSettled([result]).then(() => {
      this.#openCalls--;
      this.#lastCallEndedMs = performance.now();
    });
    return result;
  }

  /** For how long its client has asked nothing of it. */
  get idleMs(): number {
    return this.#openCalls > 0 ? 0 : performance.now() - this.#lastCallEndedMs;
  }

  async reset(worlds: readonly WorldReset[], cancellation?: Cancellation): Promise<Outcomes> {
    const orders = this.ordersOf(worlds);
    if (worlds.length === 0) for (let i = 0; i < this.count; i++) orders.set(i, { options: {} });
    if (orders.size < this.count) this.requireStarted("resetting some worlds");
    return this.#toWire(await this.#reset(orders, cancellation));
  }

  /** The worlds that a request names, or else all. */
  named(worlds: readonly number[]): readonly number[] {
    const seen = new Uint8Array(this.count);
    const wrong = worlds.find((world) => world >= this.count || seen[world]++ > 0);
    if (wrong === undefined) return worlds.length > 0 ? worlds : [...seen.keys()];
    throw new InvalidArgumentError(
      `world ${wrong} is named twice or does not exist; use 0 to ${this.count - 1}`,
    );
  }

  ordersOf(worlds: readonly WorldReset[]): Map<number, ResetOrder> {
    this.named(worlds.map(({ index }) => index));
    const orders = new Map<number, ResetOrder>();
    const parsed = new Map<string, ResetOptions>();
    for (const { index, seed, largeSeed, optionsJson } of worlds) {
      if (seed !== undefined && seed < 0)
        throw new InvalidArgumentError(`the seed is ${seed}; it must not be negative`);
      if (!/^(0|[1-9]\d{0,999})?$/.test(largeSeed)) {
        throw new InvalidArgumentError(
          "large_seed must be a whole number of up to 1000 digits, with no sign or leading 0",
        );
      }
      const options =
        parsed.get(optionsJson) ?? parseResetOptions(this.spec, parseJson(optionsJson), this.hardware);
      parsed.set(optionsJson, options);
      orders.set(index, { seed: largeSeed || seed, options });
    }
    return orders;
  }

  async step(packedActions: Uint8Array): Promise<StepEnvironmentResponse> {
    this.requireStarted("step");
    this.#takeActions(packedActions);
    const resets = this.#isOver(0);
    const errors = await this.#move(({ group }) => group.step());
    if (this.log) await this.#record(this.log, resets ? NEXT_EPISODE : undefined);
    const finalWorlds = this.#autoreset === Autoreset.SAME_STEP ? this.#worldsOver() : [];
    if (finalWorlds.length === 0)
      return { outcomes: this.#toWire(errors), finalWorlds, finalOutcomes: undefined };

    const table = this.table;
    const final = copyRows(table, finalWorlds);
    const finalErrors = new Map(Array.from(errors, ([world, error]) => [finalWorlds.indexOf(world), error]));
    const ended = {
      rewards: table.rewards.slice(),
      terminated: table.terminated.slice(),
      truncated: table.truncated.slice(),
    };
    await this.#reset(new Map(finalWorlds.map((world) => [world, NEXT_EPISODE])));
    return {
      outcomes: this.#toWire(new Map(), { ...table, ...ended }),
      finalWorlds,
      finalOutcomes: this.#toWire(finalErrors, final),
    };
  }

  async view(world: number): Promise<View> {
    this.requireStarted("rendering");
    const share = this.#shareOf(world);
    if (share) return share.group.view(world - share.from);
    throw new InvalidArgumentError(`world ${world} does not exist; use 0 to ${this.count - 1}`);
  }

  async save(): Promise<Uint8Array[]> {
    this.requireStarted("saving");
    const states = await Promise.all(this.#shares.map(({ group }) => group.save()));
    return mapInTurns(states.flat(), (state) => encodeState(this.spec, state));
  }

  async restore(encoded: readonly Uint8Array[], named: readonly number[]): Promise<Outcomes> {
    const worlds = this.named(named);
    if (encoded.length !== worlds.length && encoded.length !== 1) {
      throw new InvalidArgumentError(
        `there are ${encoded.length} states; give one for each of ${worlds.length} worlds, or one for all`,
      );
    }
    if (worlds.length < this.count) this.requireStarted("restoring some worlds");
    const decoded = await mapInTurns(encoded, (bytes, i) => decodeState(this.spec, bytes, i));
    const states = new Map(worlds.map((world, k) => [world, decoded[k] ?? decoded[0]]));
    const errors = await this.#move((share) => share.group.restore(ownOf(share, states)));
    for (const [world, { randomization }] of states) this.randomizations[world] = randomization;
    return this.#toWire(errors);
  }

  /** Needs no turn. Undefined if there is no such world. */
  async peek(world: number): Promise<Peek | undefined> {
    const share = this.#shareOf(world);
    const peek = await share?.group.peek(world - share.from);
    return peek && { ...peek, outcome: { ...peek.outcome, ...this.shownScores[world] } };
  }

  /** Needs no turn. */
  async kernel(): Promise<KernelStatus | undefined> {
    const statuses = await Promise.all(this.#shares.map(({ group }) => group.kernel()));
    return jointStatus(statuses.filter((status) => status !== undefined));
  }

  async close(): Promise<void> {
    await Promise.all(this.#shares.map(({ group, onClosed }) => group.close().finally(onClosed)));
  }

  #shareOf(world: number): Share | undefined {
    return this.#shares.find(({ to }) => world < to);
  }

  async #reset(orders: ReadonlyMap<number, ResetOrder>, cancellation?: Cancellation): Promise<Errors> {
    const errors = await this.#move((share) => share.group.reset(ownOf(share, orders), cancellation));
    if (this.log) await this.#record(this.log, orders.get(0));
    return errors;
  }

  async #record(log: EpisodeLog, reset: ResetOrder | undefined): Promise<void> {
    log.follow(this.table, await this.#shares[0].group.peek(0), reset);
  }

  async onShares<Result>(call: (share: Share) => Promise<Result>): Promise<Result[]> {
    const calls = this.#shares.map(call);
    // All of them, so that none is still at work when the next call has its turn.
    await Promise.allSettled(calls);
    try {
      return await Promise.all(calls);
    } catch (error) {
      if (!(error instanceof UnsupportedError)) this.#started = false;
      throw error;
    }
  }

  async #move(call: (share: Share) => Promise<Errors>): Promise<Errors> {
    const errors: Errors = new Map();
    for (const [i, own] of (await this.onShares(call)).entries()) {
      for (const [world, error] of own) errors.set(this.#shares[i].from + world, error);
    }
    this.#started = true;
    return errors;
  }

  #toWire(errors: Errors, table = this.table): Outcomes {
    return outcomesToWire(table, errors, this.#packed, this.spec.options.with_state);
  }

  requireStarted(what: string): void {
    if (!this.#started) throw new NoRunError(`${what} needs an episode; call reset first`);
  }

  #isOver(world: number): boolean {
    return this.table.terminated[world] + this.table.truncated[world] > 0;
  }

  #worldsOver(): number[] {
    const worlds: number[] = [];
    for (let world = 0; world < this.count; world++) if (this.#isOver(world)) worlds.push(world);
    return worlds;
  }

  #takeActions(packed: Uint8Array): void {
    const { actions } = this.table;
    const { size } = this.spec.action;
    const where = (world: number): string => (this.count > 1 ? ` of world ${world}` : "");
    const [over] = this.#autoreset === Autoreset.UNSPECIFIED ? this.#worldsOver() : [];
    if (over !== undefined) throw new NoRunError(`the episode${where(over)} is over; call reset first`);
    const length = float64Count("actions", packed);
    if (length !== actions.length) {
      throw new InvalidArgumentError(
        `the actions have ${length} values; give ${size} for each of ${this.count} worlds`,
      );
    }
    pack(actions).set(packed);
    for (let i = 0; i < length; i++) {
      if (Number.isFinite(actions[i]) || this.#isOver(Math.floor(i / size))) continue;
      throw new InvalidArgumentError(
        `action[${i % size}]${where(Math.floor(i / size))} is ${actions[i]}; actions must be finite`,
      );
    }
  }
}

/** Thousands of states take seconds, and a client takes a server that answers no ping for dead. */
async function mapInTurns<From, To>(
  items: readonly From[],
  convert: (item: From, i: number) => To,
): Promise<To[]> {
  const converted: To[] = [];
  for (const [i, item] of items.entries()) {
    if (i % 256 === 255) await nextTurn();
    converted.push(convert(item, i));
  }
  return converted;
}
