import { closeSync, openSync, readSync } from "node:fs";
import { InvalidArgumentError, messageOf } from "../common/errors.js";

/** Real files are a few kB; this holds a trajectory of over ten thousand goals. */
export const MAX_FILE_BYTES = 2 ** 20;

const READ_FIXES: Readonly<Record<string, string>> = {
  ENOENT: "no such file; check the path",
  ENOTDIR: "no such file; check the path",
  EISDIR: "this is a directory; name a file in it",
  EACCES: "permission denied; make the file readable to this user",
};

/** Reads a small file that a user named, or says in one line why not. */
export function readBytes(path: string, maxBytes = MAX_FILE_BYTES): Uint8Array {
  const refuse = (problem: string): Error => new InvalidArgumentError(`${path}: ${problem}`);
  let bytes: Uint8Array;
  try {
    bytes = readAtMost(path, maxBytes + 1);
  } catch (error) {
    const { code = "" } = error as NodeJS.ErrnoException;
    throw refuse(READ_FIXES[code] ?? `cannot be read: ${messageOf(error)}`);
  }
  if (bytes.length > maxBytes) {
    throw refuse(`larger than the limit of ${maxBytes / 2 ** 20} MiB; check that it is the right file`);
  }
  return bytes;
}

/** Counts as it reads, because a pipe has no size to ask for. */
function readAtMost(path: string, maxBytes: number): Uint8Array {
  const bytes = new Uint8Array(maxBytes);
  const descriptor = openSync(path, "r");
  try {
    let length = 0;
    while (length < maxBytes) {
      const read = readSync(descriptor, bytes, length, maxBytes - length, null);
      if (read === 0) break;
      length += read;
    }
    return bytes.subarray(0, length);
  } finally {
    closeSync(descriptor);
  }
}
