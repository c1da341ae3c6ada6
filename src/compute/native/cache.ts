/**
 * The folder of compiled kernels. A file is named for its source, and ends with a digest of its name and its code, so a
 * damaged one is never loaded. Nor is one that another user could have written.
 */
import { createHash } from "node:crypto";
import { closeSync, constants, fstatSync, mkdirSync, openSync, readFileSync, type Stats } from "node:fs";
import { homedir } from "node:os";
import { join, resolve } from "node:path";

const DIGEST_BYTES = 32;

export class KernelCache implements Disposable {
  /** For messages, and for other processes. */
  readonly folder: string;
  /** Leads to the very folder that was checked, even if somebody renames one above it. */
  readonly checkedPath: string;
  readonly #descriptor: number;

  /** Makes the folder if it is missing. */
  constructor(folder = defaultFolder()) {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    this.folder = folder;
    this.#descriptor = openSync(folder, constants.O_RDONLY | constants.O_DIRECTORY);
    this.checkedPath = `/proc/${process.pid}/fd/${this.#descriptor}`;
    if (isOursAlone(fstatSync(this.#descriptor))) return;
    closeSync(this.#descriptor);
    throw new Error(
      `other users can write to ${folder}; run chmod go-w on it, or set XDG_CACHE_HOME to a folder of your own`,
    );
  }

  /** Whether the file is there, whole, and ours. */
  holds(name: string): boolean {
    let descriptor: number;
    try {
      descriptor = openSync(
        join(this.checkedPath, name),
        constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK,
      );
    } catch {
      return false; // Whatever stands in its place is replaced, or that fails and says why.
    }
    try {
      const stats = fstatSync(descriptor);
      if (!stats.isFile() || !isOursAlone(stats)) return false;
      const file = readFileSync(descriptor);
      return sealed(name, file.subarray(0, -DIGEST_BYTES)).equals(file);
    } finally {
      closeSync(descriptor);
    }
  }

  /** The addon's exports, or undefined unless the cache `holds` it. */
  load(name: string): object | undefined {
    if (!this.holds(name)) return undefined;
    const addon = { exports: {} };
    process.dlopen(addon, join(this.checkedPath, name));
    return addon.exports;
  }

  [Symbol.dispose](): void {
    closeSync(this.#descriptor);
  }
}

/** The loader ignores what follows a library's own bytes. */
export const sealed = (name: string, library: Uint8Array): Buffer =>
  Buffer.concat([library, createHash("sha256").update(name).update(library).digest()]);

const defaultFolder = (): string =>
  resolve(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "trifinger-rpc", "kernels");

const isOursAlone = ({ uid, mode }: Stats): boolean => uid === process.getuid?.() && (mode & 0o022) === 0;
