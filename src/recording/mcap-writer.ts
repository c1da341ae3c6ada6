import { crc32 } from "node:zlib";
import {
  type Channel,
  McapChunkBuilder,
  McapRecordBuilder,
  type Metadata,
  Opcode,
  type Schema,
} from "@mcap/core";
import { VERSION } from "../common/version.js";

/** Writes all the bytes before it returns, or throws. */
export type Sink = (bytes: Uint8Array) => void;

/** Its `encoding` is "protobuf", with a descriptor set for `data`, or "jsonschema". */
export type McapSchema = Omit<Schema, "id">;

const CHUNK_BYTES = 2 ** 20;

/**
 * An indexed MCAP file whose chunks end on demand. The library's own writer ends one only when it is full, so a
 * quiet robot's last steps would stay in memory.
 */
export class McapFileWriter {
  readonly #sink: Sink;
  readonly #records = new McapRecordBuilder();
  readonly #chunk = new McapChunkBuilder({ useMessageIndex: true });
  /** Already encoded, because they are all that grows with the file. */
  readonly #chunkIndexes = new McapRecordBuilder();
  readonly #metadataIndex = new McapRecordBuilder();
  readonly #schemas: Schema[] = [];
  readonly #channels: Channel[] = [];
  readonly #messageCounts: number[] = [];
  #chunkCount = 0;
  #startNs: bigint | undefined;
  #endNs = 0n;
  #written = 0n;
  #crc = 0;

  constructor(sink: Sink, metadata: Metadata) {
    this.#sink = sink;
    this.#records.writeMagic();
    this.#records.writeHeader({ profile: "", library: `trifinger-rpc ${VERSION}` });
    const offset = this.#offset;
    const length = this.#records.writeMetadata(metadata);
    this.#metadataIndex.writeMetadataIndex({ name: metadata.name, offset, length });
  }

  /** Returns the channel's id. */
  addChannel(topic: string, type: McapSchema): number {
    const id = this.#channels.length;
    const schema = { id: id + 1, ...type };
    const messageEncoding = type.encoding === "jsonschema" ? "json" : type.encoding;
    const channel = { id, schemaId: schema.id, topic, messageEncoding, metadata: new Map() };
    this.#schemas.push(schema);
    this.#channels.push(channel);
    this.#messageCounts.push(0);
    this.#chunk.addSchema(schema);
    this.#chunk.addChannel(channel);
    return id;
  }

  /** Times must not go back. */
  addMessage(channelId: number, timeNs: bigint, data: Uint8Array): void {
    const sequence = this.#messageCounts[channelId]++ % 2 ** 32;
    this.#chunk.addMessage({ channelId, sequence, logTime: timeNs, publishTime: timeNs, data });
    this.#startNs ??= timeNs;
    this.#endNs = timeNs;
  }

  flushIfFull(): void {
    if (this.#chunk.byteLength >= CHUNK_BYTES) this.flush();
  }

  /** Ends the chunk, and hands it to the sink. */
  flush(): void {
    const chunk = this.#chunk;
    if (chunk.numMessages === 0) return;
    const { messageStartTime, messageEndTime, buffer: records } = chunk;
    const uncompressedSize = BigInt(records.length);
    const common = { messageStartTime, messageEndTime, uncompressedSize, compression: "" };
    const chunkStartOffset = this.#offset;
    const chunkLength = this.#records.writeChunk({ ...common, uncompressedCrc: crc32(records), records });
    const messageIndexOffsets = new Map<number, bigint>();
    for (const index of chunk.indices) {
      messageIndexOffsets.set(index.channelId, this.#offset);
      this.#records.writeMessageIndex(index);
    }
    this.#chunkIndexes.writeChunkIndex({
      ...common,
      chunkStartOffset,
      chunkLength,
      messageIndexOffsets,
      messageIndexLength: this.#offset - chunkStartOffset - chunkLength,
      compressedSize: uncompressedSize,
    });
    this.#chunkCount++;
    chunk.reset();
    this.#drain(this.#records);
  }

  /** Writes the summary, by which other tools seek. */
  end(): void {
    const records = this.#records;
    this.flush();
    records.writeDataEnd({ dataSectionCrc: this.#crc });
    const summaryStart = this.#offset;
    const groups: [Opcode, () => void][] = [
      [Opcode.SCHEMA, () => this.#schemas.map((schema) => records.writeSchema(schema))],
      [Opcode.CHANNEL, () => this.#channels.map((channel) => records.writeChannel(channel))],
      [Opcode.STATISTICS, () => this.#writeStatistics()],
      [Opcode.METADATA_INDEX, () => this.#drain(this.#metadataIndex)],
      [Opcode.CHUNK_INDEX, () => this.#drain(this.#chunkIndexes)],
    ];
    const offsets = groups.map(([groupOpcode, write]) => {
      this.#drain(records);
      const groupStart = this.#offset;
      write();
      return { groupOpcode, groupStart, groupLength: this.#offset - groupStart };
    });
    const summaryOffsetStart = this.#offset;
    for (const offset of offsets) records.writeSummaryOffset(offset);
    records.writeFooter({ summaryStart, summaryOffsetStart, summaryCrc: 0 });
    records.writeMagic();
    this.#drain(records);
  }

  get #offset(): bigint {
    return this.#written + BigInt(this.#records.length);
  }

  #writeStatistics(): void {
    this.#records.writeStatistics({
      messageCount: BigInt(this.#messageCounts.reduce((sum, count) => sum + count, 0)),
      schemaCount: this.#schemas.length,
      channelCount: this.#channels.length,
      attachmentCount: 0,
      metadataCount: 1,
      chunkCount: this.#chunkCount,
      messageStartTime: this.#startNs ?? 0n,
      messageEndTime: this.#endNs,
      channelMessageCounts: new Map(this.#messageCounts.map((count, id) => [id, BigInt(count)])),
    });
  }

  #drain(records: McapRecordBuilder): void {
    if (records.length === 0) return;
    this.#crc = crc32(records.buffer, this.#crc);
    this.#sink(records.buffer);
    this.#written += BigInt(records.length);
    records.reset();
  }
}
