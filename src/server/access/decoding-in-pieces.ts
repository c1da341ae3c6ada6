/** Bounds the work that one request can ask of a realtime server at a stretch. */
import { BinaryReader, BinaryWriter, WireType } from "@bufbuild/protobuf/wire";
import { LimitExceededError } from "../../common/errors.js";
import { MotionCommand } from "../../gen/trifinger/v1/motion.js";
import { Action } from "../../gen/trifinger/v1/step.js";

/** Whatever these bytes hold, they are decoded in a few milliseconds. There is room for a camera frame. */
const PIECE_BYTES = 256 * 1024;
/** Checking options takes longer than decoding them. This many make a trajectory of 600 goals. */
const MAX_OPTION_VALUES = 4000;

/** A field that may be larger than a piece: a list of messages, or a message that has such a list. */
type Long = { readonly number: number; readonly name: string } & (
  | { readonly entry: { decode(bytes: Uint8Array): unknown } }
  | { readonly inner: Long }
);

const ACTIONS: Long = { number: 1, name: "actions", entry: Action };
const LONG_FIELDS: Partial<Record<string, Long>> = {
  appendActions: ACTIONS,
  control: { number: 2, name: "appendActions", inner: ACTIONS },
  pulse: { number: 1, name: "commands", entry: MotionCommand },
};
/** These have only texts and bytes, which cost nothing to decode. */
const FLAT = ["computeReward", "emergencyStop"];

/** Yields between pieces. The request's fields must have been counted. */
export function* decodeInPieces(
  method: string,
  bytes: Buffer,
  decode: (bytes: Buffer) => object,
): Generator<void, object> {
  const long = LONG_FIELDS[method];
  if (long && bytes.length > PIECE_BYTES) {
    // Counting the fields was a piece of its own.
    yield;
    const entries: unknown[] = [];
    const request = decode(checkSize(yield* without(long, bytes, entries)));
    fill(request, long, entries);
    return request;
  }
  const request = decode(FLAT.includes(method) ? bytes : checkSize(bytes));
  checkOptions(request);
  return request;
}

/** The message with an empty list, whose entries are decoded into `entries`. */
function* without(long: Long, bytes: Uint8Array, entries: unknown[]): Generator<void, Buffer> {
  const reader = new BinaryReader(bytes);
  const kept: Uint8Array[] = [];
  let pieceStart = 0;
  while (reader.pos < reader.len) {
    const start = reader.pos;
    const [field, type] = reader.tag();
    if (field !== long.number || type !== WireType.LengthDelimited) {
      reader.skip(type, field);
      kept.push(bytes.subarray(start, reader.pos));
    } else if ("entry" in long) {
      const entry = checkSize(reader.bytes());
      if (reader.pos - pieceStart > PIECE_BYTES) {
        pieceStart = start;
        yield;
      }
      entries.push(long.entry.decode(entry));
    } else {
      // Many such messages must not make one piece. As in the decoder, the last stands.
      yield;
      entries.length = 0;
      const inner = yield* without(long.inner, reader.bytes(), entries);
      kept.push(new BinaryWriter().tag(field, type).bytes(inner).finish());
    }
  }
  return Buffer.concat(kept);
}

function fill(message: object | undefined, long: Long, entries: readonly unknown[]): void {
  if (!message) return;
  if ("inner" in long) fill(Reflect.get(message, long.name), long.inner, entries);
  else Reflect.set(message, long.name, entries);
}

function checkSize<Bytes extends Uint8Array>(bytes: Bytes): Bytes {
  if (bytes.length <= PIECE_BYTES) return bytes;
  throw new LimitExceededError(
    `the request has ${bytes.length} bytes in one piece, and a realtime server takes at most ${PIECE_BYTES}; ` +
      "check the sizes of its arrays, and that a physics or goal file is the right one",
  );
}

function checkOptions(request: { optionsJson?: string; worlds?: { optionsJson: string }[] }): void {
  const texts = (request.worlds ?? [request]).map(({ optionsJson = "" }) => optionsJson);
  if (texts.join("").split(/[,[{]/, MAX_OPTION_VALUES + 1).length <= MAX_OPTION_VALUES) return;
  throw new LimitExceededError(
    `the options have over ${MAX_OPTION_VALUES} values, which is too many for a realtime server; give fewer`,
  );
}
