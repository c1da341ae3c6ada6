/** Arrays on the wire are little-endian bytes, as is every machine that runs this. */
import { InvalidArgumentError } from "./errors.js";

export function pack(values: Float32Array | Float64Array | Uint8Array | Uint32Array): Uint8Array {
  return new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
}

export function float64Count(name: string, bytes: Uint8Array): number {
  if (bytes.length % 8 === 0) return bytes.length / 8;
  throw new InvalidArgumentError(`${name} has ${bytes.length} bytes, which is not whole float64s`);
}

/** Copies, because received bytes may lie at any alignment. */
export function unpackFloat64(name: string, bytes: Uint8Array): Float64Array {
  return new Float64Array(new Uint8Array(bytes).buffer, 0, float64Count(name, bytes));
}

export function unpackFloat32(bytes: Uint8Array): Float32Array {
  return new Float32Array(new Uint8Array(bytes).buffer);
}
