/**
 * MCAP's framing, read at any offset. The library's readers need either the summary, which a killed server never
 * wrote, or the whole stream from its start, and they buffer whatever length a record claims.
 */
import { constants } from "node:fs";
import { type FileHandle, open } from "node:fs/promises";
import { crc32 } from "node:zlib";
import { Opcode } from "@mcap/core";
import { messageOf } from "../common/errors.js";
import {
  DamagedRecordingError,
  ForeignRecordingError,
  RecordingError,
  TruncatedRecordingError,
} from "./errors.js";
import { MAX_RECORD_BYTES } from "./format.js";
import type { McapSchema } from "./mcap-writer.js";

/** An opcode and a 64-bit length. */
const PREFIX_BYTES = 9;
/** A channel, a sequence number and two times. */
const MESSAGE_PREFIX_BYTES = 22;
const LOG_TIME_AT = 6;

export interface McapRecord {
  readonly opcode: Opcode;
  /** The whole record, and its part after the prefix. */
  readonly bytes: Buffer;
  readonly body: Buffer;
}

export interface McapChannel {
  readonly topic: string;
  readonly schema: McapSchema;
}

export interface McapMessage {
  readonly topic: string;
  /** Unix time. */
  readonly timeNs: bigint;
  readonly data: Buffer;
}

export class McapFile {
  readonly path: string;
  /** When it was opened. A server may still be adding to it. */
  readonly size: number;
  readonly #handle: FileHandle;
  /** By id, as declared in the chunks read so far. */
  readonly #schemas = new Map<number, McapSchema>();
  readonly #channels = new Map<number, McapChannel>();

  static async open(path: string): Promise<McapFile> {
    // Without the flag, opening a pipe would wait for a writer.
    const handle = await open(path, constants.O_RDONLY | constants.O_NONBLOCK).catch((error) => {
      const problem =
        error.code === "ENOENT" ? "does not exist; check the path" : `cannot be read: ${messageOf(error)}`;
      throw new RecordingError(`${path} ${problem}`, { cause: error });
    });
    const stats = await handle.stat();
    if (stats.isFile()) return new McapFile(path, stats.size, handle);
    await handle.close();
    throw new ForeignRecordingError(`${path} is not a recording: it is not a regular file`);
  }

  private constructor(path: string, size: number, handle: FileHandle) {
    this.path = path;
    this.size = size;
    this.#handle = handle;
  }

  get channels(): McapChannel[] {
    return [...this.#channels.values()];
  }

  async read(offset: number, length: number): Promise<Buffer> {
    if (offset + length > this.size) throw this.truncated();
    const { buffer, bytesRead } = await this.#handle.read(Buffer.allocUnsafe(length), 0, length, offset);
    if (bytesRead < length) throw this.truncated();
    return buffer;
  }

  async recordAt(offset: number): Promise<McapRecord> {
    const length = Number((await this.read(offset, PREFIX_BYTES)).readBigUInt64LE(1));
    if (length > MAX_RECORD_BYTES) throw this.damaged(offset, `a record claims ${length} bytes`);
    const bytes = await this.read(offset, PREFIX_BYTES + length);
    return { opcode: bytes[0], bytes, body: bytes.subarray(PREFIX_BYTES) };
  }

  /** Checks a chunk, and visits its messages. Whatever goes wrong, in `visit` too, is taken for damage. */
  forEachMessage(
    chunk: McapRecord,
    offset: number,
    visit: (topic: string, data: Buffer, timeNs: bigint) => void,
  ): void {
    try {
      const records = recordsOf(chunk.body);
      for (let at = 0; at < records.length; ) {
        const end = at + PREFIX_BYTES + Number(records.readBigUInt64LE(at + 1));
        if (end > records.length) throw new Error("a record is longer than its chunk");
        const body = records.subarray(at + PREFIX_BYTES, end);
        if (records[at] === Opcode.SCHEMA) this.#schemas.set(body.readUInt16LE(0), schemaOf(body));
        else if (records[at] === Opcode.CHANNEL) this.#addChannel(body);
        else if (records[at] === Opcode.MESSAGE) {
          const topic = this.#channels.get(body.readUInt16LE(0))?.topic ?? "";
          visit(topic, body.subarray(MESSAGE_PREFIX_BYTES), body.readBigUInt64LE(LOG_TIME_AT));
        }
        at = end;
      }
    } catch (error) {
      throw this.damaged(offset, messageOf(error));
    }
  }

  truncated(): TruncatedRecordingError {
    return new TruncatedRecordingError(
      `${this.path} is truncated at byte ${this.size}: its server was killed or is still recording, or the copy is incomplete`,
    );
  }

  damaged(offset: number, problem: string): DamagedRecordingError {
    return new DamagedRecordingError(`${this.path} is damaged at byte ${offset}: ${problem}`);
  }

  close(): Promise<void> {
    return this.#handle.close();
  }

  /** A channel has its id, its schema's id and its topic. */
  #addChannel(body: Buffer): void {
    const [topic] = stringsOf(body.subarray(4), 1);
    const schema = this.#schemas.get(body.readUInt16LE(2));
    if (!schema) throw new Error(`${topic} has no schema`);
    this.#channels.set(body.readUInt16LE(0), { topic, schema });
  }
}

/** A schema has its id, and then a name, an encoding and data, each after its length. */
function schemaOf(body: Buffer): McapSchema {
  const [name, encoding] = stringsOf(body.subarray(2), 2);
  const at = 2 + 4 + Buffer.byteLength(name) + 4 + Buffer.byteLength(encoding);
  return { name, encoding, data: Buffer.from(body.subarray(at + 4, at + 4 + body.readUInt32LE(at))) };
}

/** A metadata record's value for `key`, if it has this name. */
export function metadataValue({ opcode, body }: McapRecord, name: string, key: string): string | undefined {
  if (opcode !== Opcode.METADATA || stringsOf(body, 1)[0] !== name) return undefined;
  const [firstKey, value] = stringsOf(body.subarray(4 + name.length + 4), 2);
  return firstKey === key ? value : undefined;
}

/** Up to `count` strings, each after its length. */
function stringsOf(bytes: Buffer, count: number): string[] {
  const strings: string[] = [];
  for (let at = 0; strings.length < count && at + 4 <= bytes.length; at += 4 + bytes.readUInt32LE(at)) {
    strings.push(bytes.toString("utf8", at + 4, Math.min(bytes.length, at + 4 + bytes.readUInt32LE(at))));
  }
  return strings;
}

/** A chunk has two times and a size, a checksum at byte 24, the name of a compression, and a length at byte 32. */
function recordsOf(chunk: Buffer): Buffer {
  if (chunk.readUInt32LE(28) !== 0) throw new Error("a chunk is compressed, as no server leaves it");
  const records = chunk.subarray(40, 40 + Number(chunk.readBigUInt64LE(32)));
  if (crc32(records) !== chunk.readUInt32LE(24)) throw new Error("a chunk fails its checksum");
  return records;
}
