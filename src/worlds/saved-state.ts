import { createHash } from "node:crypto";
import { InvalidArgumentError } from "../common/errors.js";
import type { WorldState } from "./group.js";
import { fromFormat2, optionsInFormat2 } from "./saved-state-2.js";
import type { EnvSpec } from "./spec/env-spec.js";

/** Change this with the shape of `WorldState`, or with the fast simulator's state. Tests keep frozen states of both. */
const FORMAT = 3;
const DIGEST_BYTES = 32;

/** A state is a digest, then JSON. The digest covers the task and its options, so a foreign state fails it too. */
export function encodeState(spec: EnvSpec, state: WorldState): Uint8Array {
  const body = Buffer.from(JSON.stringify(state));
  return Buffer.concat([digest([FORMAT, spec.task.id, spec.ofState], body), body]);
}

export function decodeState(spec: EnvSpec, bytes: Uint8Array, index: number): WorldState {
  const body = Buffer.from(bytes.subarray(DIGEST_BYTES));
  const isOf = (format: number, options: unknown): boolean =>
    digest([format, spec.task.id, options], body).equals(bytes.subarray(0, DIGEST_BYTES));
  if (isOf(FORMAT, spec.ofState)) return JSON.parse(body.toString());
  if (isOf(2, optionsInFormat2(spec))) return fromFormat2(spec, JSON.parse(body.toString()));
  throw new InvalidArgumentError(
    `state ${index} is damaged, or was not saved by ${spec.task.id} with these options`,
  );
}

const digest = (origin: unknown, body: Uint8Array): Buffer =>
  createHash("sha256").update(JSON.stringify(origin)).update(body).digest();
