import { BinaryReader, WireType } from "@bufbuild/protobuf/wire";
import type { ServiceDefinition } from "@grpc/grpc-js";
import { InvalidArgumentError, LimitExceededError, messageOf } from "../../common/errors.js";
import type { LoopMode } from "../../robot/status.js";
import { MAX_BATCH } from "../../robot/validation.js";
import { MAX_WORLDS } from "../../worlds/world-factory.js";
import { decodeInPieces } from "./decoding-in-pieces.js";

/** Stands in for a request that was not decoded. gRPC would call that an internal error, and end a stream for it. */
export class Undecoded {
  readonly error: Error;
  /** A `ControlRequest`'s, so that the refusal reaches whoever waits for it. */
  readonly id: number;

  constructor(error: Error, id: number) {
    this.error = error;
    this.id = id;
  }
}

export function checkDecoded(request: unknown): void {
  if (request instanceof Undecoded) throw request.error;
}

/** What gRPC holds for a realtime server's request, until `turnTaking` has it decoded. */
export interface Encoded {
  readonly byteLength: number;
  /** Yields between pieces of work, and returns the request or an `Undecoded`. */
  decode(): Generator<void, unknown>;
}

/** Room for a request's other fields, beside its longest list. */
const SPARE_FIELDS = 16;
/** These hold an entry per world. */
const PER_WORLD = ["resetEnvironment", "restoreState", "changeWorlds"];
const CONTROL = { id: 1, appendActions: 2 };

/** Refuses a request with millions of empty entries before building them, which would stall every other call. */
export function withGuardedDecoding<Service extends ServiceDefinition>(
  service: Service,
  mode: LoopMode,
): Service {
  const guarded = Object.entries(service).map(([name, method]) => {
    const isControl = name === "control";
    const most = PER_WORLD.includes(name) && mode === "lockstep" ? MAX_WORLDS : MAX_BATCH;
    const refuse = (error: unknown, bytes: Buffer): Undecoded => {
      const refusal =
        error instanceof LimitExceededError
          ? error
          : new InvalidArgumentError(`the request is malformed: ${messageOf(error)}`);
      return new Undecoded(refusal, isControl ? leadingId(bytes) : 0);
    };
    const atOnce = (bytes: Buffer): unknown => {
      try {
        countFields(bytes, isControl, most);
        return method.requestDeserialize(bytes);
      } catch (error) {
        return refuse(error, bytes);
      }
    };
    const later = (bytes: Buffer): Encoded => ({
      byteLength: bytes.length,
      *decode(): Generator<void, unknown> {
        try {
          countFields(bytes, isControl, most);
          return yield* decodeInPieces(name, bytes, method.requestDeserialize);
        } catch (error) {
          return refuse(error, bytes);
        }
      },
    });
    return [name, { ...method, requestDeserialize: mode === "realtime" ? later : atOnce }];
  });
  return Object.fromEntries(guarded);
}

function countFields(bytes: Uint8Array, isControl: boolean, most: number, counted = 0): number {
  const reader = new BinaryReader(bytes);
  let count = counted;
  while (reader.pos < reader.len) {
    if (++count > most + SPARE_FIELDS) {
      throw new LimitExceededError(
        `the request has too many actions, commands or other entries; send at most ${most} per call`,
      );
    }
    const [field, type] = reader.tag();
    if (isControl && field === CONTROL.appendActions && type === WireType.LengthDelimited) {
      count = countFields(reader.bytes(), false, most, count);
    } else if (type === WireType.LengthDelimited) {
      // `skip` would make a buffer of each. The decoder refuses a length that overruns.
      const length = reader.uint32();
      reader.pos += length;
    } else if (type === WireType.Varint) {
      // `skip` takes a number of any length, and the decoder would then obey whatever follows it.
      reader.uint64();
    } else if (type === WireType.StartGroup) {
      // `skip` would go through all its fields, uncounted.
      throw new Error("it has a group, which proto3 lacks");
    } else reader.skip(type, field);
  }
  return count;
}

/** Encoders write fields in order of number, so the id comes first unless it is 0. */
function leadingId(bytes: Buffer): number {
  if (bytes[0] !== CONTROL.id << 3) return 0;
  let id = 0;
  for (let i = 0; i < 5; i++) {
    id += (bytes[1 + i] & 0x7f) * 2 ** (7 * i);
    if (!(bytes[1 + i] & 0x80)) break;
  }
  return id >>> 0;
}
