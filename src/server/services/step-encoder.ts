import { BinaryWriter, WireType } from "@bufbuild/protobuf/wire";
import { Outcomes, StepEnvironmentResponse } from "../../gen/trifinger/v1/environment.js";

const NOTHING = new Uint8Array(0);

/**
 * Encodes a stream's `StreamStepsResponse`s into one buffer that is used again. The generated encoder would make five
 * copies of the observations, and collecting those takes a third as long as stepping the worlds.
 */
export class StepEncoder {
  #buffer = Buffer.alloc(0);

  /** The result is good until the next call. */
  encode({ outcomes, ...rest }: StepEnvironmentResponse): Buffer {
    const others = outcomes && Outcomes.encode({ ...outcomes, observations: NOTHING }).finish();
    // `step`, `outcomes` and `observations` are each field 1 of their message.
    const inOutcomes = [...asFirstField([outcomes?.observations ?? NOTHING]), others ?? NOTHING];
    const inStep = [
      ...asFirstField(inOutcomes),
      StepEnvironmentResponse.encode({ ...rest, outcomes: undefined }).finish(),
    ];
    const parts = asFirstField(inStep);

    const length = lengthOf(parts);
    if (this.#buffer.length < length) this.#buffer = Buffer.allocUnsafe(length + (length >> 3));
    let at = 0;
    for (const part of parts) {
      this.#buffer.set(part, at);
      at += part.length;
    }
    return this.#buffer.subarray(0, length);
  }
}

const lengthOf = (parts: readonly Uint8Array[]): number => parts.reduce((sum, part) => sum + part.length, 0);

function asFirstField(parts: readonly Uint8Array[]): Uint8Array[] {
  return [new BinaryWriter().tag(1, WireType.LengthDelimited).uint32(lengthOf(parts)).finish(), ...parts];
}
