/** How every command writes a file: under another name, which it loses only once all of it is on the disk. */
import { randomBytes } from "node:crypto";
import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { promisify } from "node:util";
import { messageOf, TriFingerError } from "../common/errors.js";
import { checkNameIsFree, createNewFile } from "../recording/new-file.js";
import { STOP_SIGNALS } from "./signals.js";

type Piece = string | Uint8Array;

/** Of the final name, in a draft's. With 4 bytes to a character, that still fits a file system's 255. */
const NAME_CHARACTERS = 50;

/** Writes a whole file or none. A file that has the name already is refused, unless it is to be replaced. */
export async function save(
  pieces: Iterable<Piece> | AsyncIterable<Piece>,
  path: string,
  { replace = false } = {},
): Promise<void> {
  if (!replace) checkNameIsFree(path);
  const old = replace && fs.existsSync(path) ? fs.statSync(path) : undefined;
  // A device or a pipe takes bytes as they come, and must keep its name.
  if (old && !old.isFile()) return explaining(path, () => fs.promises.writeFile(path, pieces));
  const target = old ? fs.realpathSync(path) : path;
  const draft = draftFor(target);

  const abandon = (signal: NodeJS.Signals): void => {
    cleanUp();
    console.error(`error: ${path} was not written: stopped by ${signal}`);
    process.kill(process.pid, signal);
  };
  const cleanUp = (): void => {
    // First, because a second signal kills the process as soon as nothing listens for it.
    if (fs.existsSync(draft)) fs.rmSync(draft);
    for (const signal of STOP_SIGNALS) process.off(signal, abandon);
  };
  for (const signal of STOP_SIGNALS) process.on(signal, abandon);
  try {
    const descriptor = createNewFile(draft, path);
    await explaining(path, async () => {
      try {
        if (old) fs.fchmodSync(descriptor, old.mode);
        for await (const piece of pieces) fs.writeFileSync(descriptor, piece);
        await promisify(fs.fsync)(descriptor);
      } finally {
        fs.closeSync(descriptor);
      }
      if (replace) fs.renameSync(draft, target);
      else claimName(draft, target);
    });
  } finally {
    cleanUp();
  }
}

/** Refuses now what `save` would refuse after a command's work. */
export function checkCanSave(path: string): void {
  checkNameIsFree(path);
  const draft = draftFor(path);
  fs.closeSync(createNewFile(draft, path));
  fs.rmSync(draft);
}

/** In the same folder, because a name cannot be moved between file systems. */
function draftFor(path: string): string {
  const name = [...basename(path)].slice(0, NAME_CHARACTERS).join("");
  return join(dirname(path), `${name}.${randomBytes(4).toString("hex")}.partial`);
}

/** Unlike a renaming, a link never replaces a file that has appeared in the meantime. */
function claimName(draft: string, path: string): void {
  try {
    fs.linkSync(draft, path);
  } catch {
    // Either one has, or the file system has no links, as on a FAT stick.
    checkNameIsFree(path);
    fs.renameSync(draft, path);
  }
}

function explaining(path: string, write: () => Promise<void>): Promise<void> {
  return write().catch((error: NodeJS.ErrnoException) => {
    const full = ["ENOSPC", "EDQUOT", "EFBIG"].includes(error.code ?? "");
    const fix = full ? "; make room, or choose another disk" : "";
    throw new TriFingerError(`${path} was not written: ${messageOf(error)}${fix}`, { cause: error });
  });
}
