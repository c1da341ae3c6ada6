import { createHash } from "node:crypto";
import { InvalidArgumentError } from "../common/errors.js";
import type { WorldState } from "./group.js";
import type { EnvSpec } from "./spec/env-spec.js";

/** Change this with the shape of `WorldState`, or with the fast simulator's state. Tests keep frozen states of both. */
const FORMAT = 2;
const DIGEST_BYTES = 32;

/** A state is a digest, then JSON. The digest covers the task and its options, so a foreign state fails it too. */
export function encodeState(spec: EnvSpec, state: WorldState): Uint8Array {
  const body = Buffer.from(JSON.stringify(state));
  return Buffer.concat([digest(spec, body), body]);
}

export function decodeState(spec: EnvSpec, bytes: Uint8Array, index: number): WorldState {
  const body = bytes.subarray(DIGEST_BYTES);
  if (digest(spec, body).equals(bytes.subarray(0, DIGEST_BYTES)))
    return JSON.parse(Buffer.from(body).toString());
  throw new InvalidArgumentError(
    `state ${index} is damaged, or was not saved by ${spec.task.id} with these options`,
  );
}

function digest({ task, ofState }: EnvSpec, body: Uint8Array): Buffer {
  return createHash("sha256")
    .update(JSON.stringify([FORMAT, task.id, ofState]))
    .update(body)
    .digest();
}
