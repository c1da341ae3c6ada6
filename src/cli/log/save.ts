import { createWriteStream } from "node:fs";
import { unlink } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { messageOf, TriFingerError } from "../../common/errors.js";
import { createNewFile } from "../../recording/new-file.js";

/** Writes a new file, or leaves none. */
export async function save(pieces: AsyncIterable<string | Uint8Array>, path: string): Promise<void> {
  await pipeline(pieces, createWriteStream(path, { fd: createNewFile(path) })).catch(
    async (error: unknown) => {
      // Half a file would pass for a whole one.
      await unlink(path);
      throw new TriFingerError(`${path} was not written: ${messageOf(error)}`, { cause: error });
    },
  );
}
