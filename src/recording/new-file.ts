import { lstatSync, openSync } from "node:fs";
import { InvalidArgumentError, messageOf } from "../common/errors.js";

const FIXES: Readonly<Record<string, string>> = {
  EEXIST: "already exists, and is never overwritten; choose another name",
  ENOENT: "is in a folder that does not exist; create that first",
  EACCES: "is in a folder that this user may not write to; choose another",
};

/** Opens a file for writing, unless anything has its name already. Errors call it `shownPath`. */
export function createNewFile(path: string, shownPath = path): number {
  return refusing(shownPath, () => openSync(path, "wx"));
}

export function checkNameIsFree(path: string): void {
  if (refusing(path, () => lstatSync(path, { throwIfNoEntry: false })))
    throw new InvalidArgumentError(`${path} ${FIXES.EEXIST}`);
}

function refusing<Result>(path: string, attempt: () => Result): Result {
  if (path === "") throw new InvalidArgumentError("the file's name is empty; give one");
  try {
    return attempt();
  } catch (error) {
    const { code = "" } = error as NodeJS.ErrnoException;
    throw new InvalidArgumentError(`${path} ${FIXES[code] ?? `cannot be created: ${messageOf(error)}`}`);
  }
}
