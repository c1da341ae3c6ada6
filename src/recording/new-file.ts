import { openSync } from "node:fs";
import { InvalidArgumentError, messageOf } from "../common/errors.js";

const FIXES: Readonly<Record<string, string>> = {
  EEXIST: "already exists, and is never overwritten; choose another name",
  ENOENT: "is in a folder that does not exist; create that first",
  EACCES: "is in a folder that this user may not write to; choose another",
};

/** Opens a file for writing, unless anything has its name already. */
export function createNewFile(path: string): number {
  if (path === "") throw new InvalidArgumentError("the file's name is empty; give one");
  try {
    return openSync(path, "wx");
  } catch (error) {
    const { code = "" } = error as NodeJS.ErrnoException;
    throw new InvalidArgumentError(`${path} ${FIXES[code] ?? `cannot be created: ${messageOf(error)}`}`);
  }
}
