import { FORMAT_RECORD } from "./format.js";
import { McapFileWriter } from "./mcap-writer.js";
import type { Recording } from "./recording.js";
import type { Progress } from "./scan.js";

/** A complete file, in pieces, with every message that can be read from a truncated or damaged one. */
export async function* repaired(recording: Recording, onProgress?: Progress): AsyncGenerator<Uint8Array> {
  const pieces: Uint8Array[] = [];
  const file = new McapFileWriter((bytes) => pieces.push(Buffer.from(bytes)), FORMAT_RECORD);
  const channels = new Map(
    recording.channels.map(({ topic, schema }) => [topic, file.addChannel(topic, schema)]),
  );
  for await (const messages of recording.chunks(onProgress)) {
    for (const { topic, timeNs, data } of messages) {
      const channel = channels.get(topic);
      if (channel !== undefined) file.addMessage(channel, timeNs, data);
    }
    // Chunk for chunk, since a step and its objects' poses must share one.
    file.flush();
    yield* pieces.splice(0);
  }
  file.end();
  yield* pieces;
}
