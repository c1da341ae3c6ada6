/**
 * A process that compiles one kernel into the cache: `FOLDER NAME COMPILER...`, with the source on standard input.
 * It outlives the program that started it, so that even short runs leave a kernel for the next.
 */
import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { setPriority } from "node:os";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { KernelCache, sealed } from "./cache.js";

const TIMEOUT_MS = 600_000;
const POLL_MS = 200;
/** A kernel that was compiled so long ago is removed, and compiled again if it is still in use. */
const KEEP_MS = 90 * 86_400_000;

/**
 * One compiler at a time works for each cache, so a hundred processes that start at once compile once. The lock is an
 * abstract socket, which the system frees however its holder ends. Nothing but time depends on it.
 */
async function takeTurn({ checkedPath }: KernelCache, isDone: () => boolean): Promise<void> {
  const { dev, ino } = statSync(checkedPath);
  for (let waitedMs = 0; waitedMs < TIMEOUT_MS && !isDone(); waitedMs += POLL_MS) {
    try {
      await once(createServer().unref().listen(`\0trifinger-rpc/kernels/${dev}/${ino}`), "listening");
      return;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EADDRINUSE") return;
    }
    await sleep(POLL_MS);
  }
}

function compile(
  { checkedPath }: KernelCache,
  name: string,
  [compiler, ...flags]: string[],
  source: Buffer,
): void {
  const scratch = mkdtempSync(join(checkedPath, "compiling-"));
  const [library, whole] = [join(scratch, "library"), join(scratch, name)];
  try {
    const { status, error, stderr } = spawnSync(compiler, [...flags, "-o", library, "-x", "c", "-"], {
      input: source,
      timeout: TIMEOUT_MS,
    });
    if (status !== 0)
      throw new Error(`${compiler} failed: ${String(stderr ?? "").trim() || (error?.message ?? status)}`);
    writeFileSync(whole, sealed(name, readFileSync(library)), { mode: 0o500 });
    renameSync(whole, join(checkedPath, name));
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

function removeOld({ checkedPath }: KernelCache): void {
  for (const path of readdirSync(checkedPath).map((name) => join(checkedPath, name))) {
    const changedMs = statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
    if (changedMs < Date.now() - KEEP_MS) rmSync(path, { recursive: true, force: true });
  }
}

const [folder, name, ...command] = process.argv.slice(2);
const source = await buffer(process.stdin);
// The worlds that run meanwhile come first.
setPriority(10);
try {
  using cache = new KernelCache(folder);
  await takeTurn(cache, () => cache.holds(name));
  if (!cache.holds(name)) compile(cache, name, command, source);
  removeOld(cache);
} catch (error) {
  process.stderr.write((error as Error).message.replaceAll(/\/proc\/\d+\/fd\/\d+/g, folder).slice(0, 300));
  process.exitCode = 1;
}
