import type { CallOptions } from "../client/connection.js";
import { checkWholeNumber } from "../client/step-source.js";
import { InvalidArgumentError } from "../common/errors.js";
import type { WorldReset } from "../gen/trifinger/v1/environment.js";
import { optionsToJson } from "./values.js";

export interface ResetOptions extends CallOptions {
  /** World `i` gets `seed + i`. Without one, each world's random numbers go on. */
  readonly seed?: number | bigint;
  /** In the form that the task's page gives. */
  readonly goal?: unknown;
  /** Simulators only. */
  readonly jointPositions?: ArrayLike<number>;
  /** Simulators only. */
  readonly objectPose?: { readonly position: ArrayLike<number>; readonly orientation?: ArrayLike<number> };
  /** Simulators only: one for each object. */
  readonly objectPoses?: readonly NonNullable<ResetOptions["objectPose"]>[];
  /** Simulators only. */
  readonly dicePositions?: readonly ArrayLike<number>[];
  /** Start with the cube near the table's centre. On hardware the fingers push it there first. */
  readonly recenter?: boolean;
}

/** A list has an entry for each of `worlds`, whose seed is that world's own. */
export function resetsToWire(
  worlds: readonly number[],
  given: ResetOptions | readonly ResetOptions[],
): WorldReset[] {
  const isList = Array.isArray(given);
  if (isList && given.length !== worlds.length)
    throw new InvalidArgumentError(
      `there are options for ${given.length} worlds; give them for each of ${worlds.length}`,
    );
  const entries = ([given].flat() as ResetOptions[]).map(({ seed, signal: _, ...options }) => {
    if (typeof seed === "bigint" && seed < 0n)
      throw new InvalidArgumentError(`the seed is ${seed}; it must not be negative`);
    if (seed !== undefined && typeof seed !== "bigint")
      checkWholeNumber("the seed", seed, Number.MAX_SAFE_INTEGER);
    return { seed, optionsJson: optionsToJson(options) };
  });
  return worlds.map((index, k) => {
    const { seed, optionsJson } = entries[isList ? k : 0];
    return {
      index,
      optionsJson,
      ...seedToWire(seed === undefined ? undefined : BigInt(seed) + BigInt(isList ? 0 : index)),
    };
  });
}

function seedToWire(seed: bigint | undefined): { seed?: number; largeSeed: string } {
  if (seed === undefined) return { largeSeed: "" };
  return seed > Number.MAX_SAFE_INTEGER ? { largeSeed: String(seed) } : { seed: Number(seed), largeSeed: "" };
}
