import { crc32 } from "node:zlib";
import { MCAP_MAGIC, Opcode } from "@mcap/core";
import { VERSION } from "../common/version.js";
import type { Contents } from "./contents.js";
import { ForeignRecordingError, NewerRecordingError } from "./errors.js";
import { FORMAT_METADATA, FORMAT_VERSION, FORMAT_VERSION_KEY } from "./format.js";
import { type McapFile, metadataValue } from "./mcap-file.js";

/** Hears how much of some work is done, from 0 to 1. */
export type Progress = (fraction: number) => void;

const MAGIC = Buffer.from(MCAP_MAGIC);

/** Checks a whole file. If that throws, `contents` has what came before the fault. */
export async function scan(file: McapFile, contents: Contents, onProgress?: Progress): Promise<void> {
  const preamble = await readPreamble(file);
  let crc = crc32(preamble);
  let offset = preamble.length;
  for (;;) {
    const record = await file.recordAt(offset);
    const { opcode, bytes } = record;
    if (opcode === Opcode.DATA_END) {
      if (record.body.length >= 4 && record.body.readUInt32LE(0) === crc) break;
      throw file.damaged(offset, "the data before it fails its checksum");
    }
    if (opcode === Opcode.CHUNK) {
      file.forEachMessage(record, offset, (topic, data) => contents.add(topic, data, offset));
      contents.chunkOffsets.push(offset);
    } else if (bytes[0] === 0) throw file.damaged(offset, "it is blank there, as after a power cut");
    crc = crc32(bytes, crc);
    offset += bytes.length;
    onProgress?.(offset / file.size);
  }
  // The summary only repeats what has just been read, but other tools need it.
  if (!MAGIC.equals(await file.read(file.size - MAGIC.length, MAGIC.length))) throw file.truncated();
}

/** The magic, the MCAP header and our format's version. */
async function readPreamble(file: McapFile): Promise<Buffer> {
  const { path, size } = file;
  const foreign = (why: string): Error =>
    new ForeignRecordingError(`${path} is not a TriFinger recording: ${why}; make one with serve --record`);
  const magic = await file.read(0, Math.min(size, MAGIC.length));
  if (size === 0) throw foreign("it is empty");
  if (!magic.equals(MAGIC.subarray(0, size))) throw foreign("it is not an MCAP file");

  const header = await file.recordAt(MAGIC.length);
  const offset = MAGIC.length + header.bytes.length;
  // Another program's first chunk may be larger than any record of ours.
  const metadata =
    (await file.read(offset, 1))[0] === Opcode.METADATA ? await file.recordAt(offset) : undefined;
  const version = metadata && metadataValue(metadata, FORMAT_METADATA, FORMAT_VERSION_KEY);
  if (!metadata || version === undefined) throw foreign("it is an MCAP file that another program wrote");
  if (!/^[1-9]\d{0,8}$/.test(version)) throw file.damaged(offset, "its format version is not a number");
  if (Number(version) > FORMAT_VERSION) {
    throw new NewerRecordingError(
      `${path} has the newer format version ${version}, and release ${VERSION} reads up to ${FORMAT_VERSION}; upgrade trifinger-rpc`,
    );
  }
  return Buffer.concat([magic, header.bytes, metadata.bytes]);
}
