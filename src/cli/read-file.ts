import { closeSync, openSync, readSync } from "node:fs";
import type { RobotConfig } from "../robot/config.js";
import { parseRobotConfig } from "../robot/config-file.js";
import { messageOf } from "../robot/errors.js";
import { parseUserFile, refusal, type UserFile } from "../robot/user-file.js";

/** Real files are a few kB; this holds a trajectory of over ten thousand goals. */
export const MAX_FILE_BYTES = 2 ** 20;

const READ_FIXES: Readonly<Record<string, string>> = {
  ENOENT: "no such file; check the path",
  ENOTDIR: "no such file; check the path",
  EISDIR: "this is a directory; name a file in it",
  EACCES: "permission denied; make the file readable to this user",
};

export function loadRobotConfig(path: string): RobotConfig {
  return parseRobotConfig(readUserFile(path));
}

/** Reads a configuration, calibration or goal file. */
export function readUserFile(path: string): UserFile {
  let bytes: Uint8Array;
  try {
    bytes = readAtMost(path, MAX_FILE_BYTES + 1);
  } catch (error) {
    const { code = "" } = error as NodeJS.ErrnoException;
    throw refusal(path, READ_FIXES[code] ?? `cannot be read: ${messageOf(error)}`);
  }
  if (bytes.length > MAX_FILE_BYTES) {
    throw refusal(
      path,
      `larger than the limit of ${MAX_FILE_BYTES / 2 ** 20} MiB; check that it is the right file`,
    );
  }
  return parseUserFile(bytes, path);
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
