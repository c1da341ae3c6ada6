import {
  Autoreset,
  type Outcomes,
  type StepEnvironmentResponse,
  type WorldReset,
} from "../gen/trifinger/v1/environment.js";
import { InvalidArgumentError, NoRunError, UnsupportedError } from "../robot/errors.js";
import { pack, unpackFloat64 } from "../robot/packed.js";
import { parseJson } from "./catalogue.js";
import type { EnvSpec } from "./env-spec.js";
import type { Outcome, Peek } from "./environment.js";
import { parseResetOptions } from "./reset-options.js";
import { decodeState, encodeState } from "./saved-state.js";
import type { Group, ResetOrder, Results } from "./world-group.js";

export interface SizedGroup {
  readonly group: Group;
  readonly count: number;
  readonly onClosed?: () => void;
}

/** Worlds that are stepped together. Checks each request whole before any world hears of it. */
export class VectorEnvironment {
  readonly spec: EnvSpec;
  readonly count: number;
  readonly #groups: readonly SizedGroup[];
  readonly #autoreset: Autoreset;
  readonly #hardware: boolean;
  /** Undefined before the first reset, and after a failure that may have left the worlds in any state. */
  #outcomes: Outcome[] | undefined;
  #turn: Promise<unknown> = Promise.resolve();

  constructor(spec: EnvSpec, groups: readonly SizedGroup[], autoreset: Autoreset, hardware: boolean) {
    this.spec = spec;
    this.count = groups.reduce((sum, { count }) => sum + count, 0);
    this.#groups = groups;
    this.#autoreset = autoreset;
    this.#hardware = hardware;
  }

  /** Runs calls one at a time, in the order they came. */
  inTurn<Result>(call: () => Promise<Result>): Promise<Result> {
    const result = this.#turn.then(call);
    this.#turn = Promise.allSettled([result]);
    return result;
  }

  async reset(worlds: readonly WorldReset[]): Promise<Outcomes> {
    const orders: (ResetOrder | undefined)[] = Array(this.count).fill(
      worlds.length === 0 ? { options: {} } : undefined,
    );
    for (const { index, seed, optionsJson } of worlds) {
      if (index >= this.count || orders[index]) {
        throw new InvalidArgumentError(
          `world ${index} is named twice or does not exist; use 0 to ${this.count - 1}`,
        );
      }
      if (seed !== undefined && seed < 0)
        throw new InvalidArgumentError(`the seed is ${seed}; it must not be negative`);
      const options = optionsJson ? parseResetOptions(this.spec, parseJson(optionsJson)) : {};
      if (this.#hardware && (options.positionRad || options.objectPose || options.dicePoses)) {
        throw new UnsupportedError(
          "hardware cannot start from joint_positions, object_pose or dice_positions; leave them out",
        );
      }
      orders[index] = { seed, options };
    }
    if (orders.includes(undefined)) this.#requireStarted("resetting some worlds");
    return toWire(await this.#reset(orders));
  }

  async step(packedActions: Uint8Array): Promise<StepEnvironmentResponse> {
    const over = this.#requireStarted("step").map(isOver);
    const actions = this.#checkActions(packedActions, over);
    const { size } = this.spec.action;
    const stepped = await this.#onGroups((group, from, to) =>
      group.step(actions.slice(from * size, to * size), over.slice(from, to)),
    );
    const { outcomes } = stepped;
    if (this.#autoreset !== Autoreset.SAME_STEP || !outcomes.some(isOver)) {
      return { outcomes: toWire(stepped), finalWorlds: [], finalOutcomes: undefined };
    }

    const finalWorlds = outcomes.flatMap((outcome, i) => (isOver(outcome) ? i : []));
    const fresh = await this.#reset(
      outcomes.map((outcome) => (isOver(outcome) ? { options: {} } : undefined)),
    );
    const { rewards, terminated, truncated } = toWire(stepped);
    const { size: width, byteSize } = this.spec.observation;
    const ended = finalWorlds.map((i) => ({
      observations: stepped.observations.subarray(i * width, (i + 1) * width),
      bytes: stepped.bytes?.subarray(i * byteSize, (i + 1) * byteSize),
      outcomes: [outcomes[i]],
    }));
    return {
      outcomes: { ...toWire(fresh), rewards, terminated, truncated },
      finalWorlds,
      finalOutcomes: toWire(join(ended)),
    };
  }

  /** The token of what a world's `render` shows. */
  async view(index: number): Promise<Uint8Array> {
    this.#requireStarted("rendering");
    let within = index;
    for (const { group, count } of this.#groups) {
      if (within < count) return group.view(within);
      within -= count;
    }
    throw new InvalidArgumentError(`world ${index} does not exist; use 0 to ${this.count - 1}`);
  }

  async save(): Promise<Uint8Array[]> {
    this.#requireStarted("saving");
    const states = await Promise.all(this.#groups.map(({ group }) => group.save()));
    return states.flat().map((state) => encodeState(this.spec, state));
  }

  async restore(encoded: readonly Uint8Array[]): Promise<Outcomes> {
    if (encoded.length !== this.count) {
      throw new InvalidArgumentError(
        `there are ${encoded.length} states; give one for each of ${this.count} worlds`,
      );
    }
    const states = encoded.map((bytes, i) => decodeState(this.spec, bytes, i));
    return toWire(await this.#onGroups((group, from, to) => group.restore(states.slice(from, to))));
  }

  /** Needs no turn. Undefined if there is no such world. */
  async peek(world: number): Promise<Peek | undefined> {
    let from = 0;
    for (const { group, count } of this.#groups) {
      if (world < from + count) return group.peek(world - from);
      from += count;
    }
    return undefined;
  }

  async close(): Promise<void> {
    await Promise.all(this.#groups.map(({ group, onClosed }) => group.close().finally(onClosed)));
  }

  #reset(orders: (ResetOrder | undefined)[]): Promise<Results> {
    return this.#onGroups((group, from, to) => group.reset(orders.slice(from, to)));
  }

  async #onGroups(call: (group: Group, from: number, to: number) => Promise<Results>): Promise<Results> {
    let to = 0;
    const calls = this.#groups.map(({ group, count }) => {
      to += count;
      return call(group, to - count, to);
    });
    // All of them, so that none is still at work when the next call has its turn.
    await Promise.allSettled(calls);
    try {
      const results = join(await Promise.all(calls));
      this.#outcomes = results.outcomes;
      return results;
    } catch (error) {
      if (!(error instanceof UnsupportedError)) this.#outcomes = undefined;
      throw error;
    }
  }

  #requireStarted(what: string): Outcome[] {
    if (this.#outcomes) return this.#outcomes;
    throw new NoRunError(`${what} needs an episode; call reset first`);
  }

  #checkActions(packed: Uint8Array, over: readonly boolean[]): Float64Array {
    const { size } = this.spec.action;
    const where = (world: number): string => (this.count > 1 ? ` of world ${world}` : "");
    if (this.#autoreset === Autoreset.UNSPECIFIED && over.includes(true)) {
      throw new NoRunError(`the episode${where(over.indexOf(true))} is over; call reset first`);
    }
    const actions = unpackFloat64("actions", packed);
    if (actions.length !== size * this.count) {
      throw new InvalidArgumentError(
        `the actions have ${actions.length} values; give ${size} for each of ${this.count} worlds`,
      );
    }
    const bad = actions.findIndex((value, i) => !Number.isFinite(value) && !over[Math.floor(i / size)]);
    if (bad < 0) return actions;
    throw new InvalidArgumentError(
      `action[${bad % size}]${where(Math.floor(bad / size))} is ${actions[bad]}; actions must be finite`,
    );
  }
}

const NO_BYTES = new Uint8Array(0);
const isOver = ({ terminated, truncated }: Outcome): boolean => terminated || truncated;

function join(parts: readonly Results[]): Results {
  if (parts.length === 1) return parts[0];
  const observations = new Float32Array(parts.reduce((sum, part) => sum + part.observations.length, 0));
  let at = 0;
  for (const part of parts) {
    observations.set(part.observations, at);
    at += part.observations.length;
  }
  const bytes = parts[0].bytes && Buffer.concat(parts.flatMap((part) => part.bytes ?? []));
  return { observations, bytes, outcomes: parts.flatMap((part) => part.outcomes) };
}

function toWire({ observations, bytes, outcomes }: Results): Outcomes {
  return {
    observations: pack(observations),
    byteObservations: bytes ?? NO_BYTES,
    rewards: outcomes.map(({ reward }) => reward),
    terminated: outcomes.map(({ terminated }) => terminated),
    truncated: outcomes.map(({ truncated }) => truncated),
    success: outcomes.map(({ success }) => success),
    timeIndex: outcomes.map(({ timeIndex }) => timeIndex),
    actionRepetitions: outcomes.map(({ actionRepetitions }) => actionRepetitions),
    errors: outcomes.map(({ error }) => error),
  };
}
