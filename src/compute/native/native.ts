/** Native code for a program: from the cache, or else compiled into it. */
import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import type { Socket } from "node:net";
import { fileURLToPath } from "node:url";
import { type InstructionSet, type NativeRoutine, toC } from "../back-ends/c.js";
import type { Routines } from "../back-ends/translate.js";
import { KernelCache } from "./cache.js";
import { compilerFlags, findCompiler } from "./toolchain.js";

export type NativeRoutines = Readonly<Record<string, NativeRoutine>>;

/** Each is a process, which outlives this one. A program that makes hundreds of scenes must not start as many. */
const MAX_UNAWAITED = 8;
let compilations = 0;

/** A promise only if it has to be compiled. Throws, or rejects, with the reason why there is none. */
export function nativeRoutines(
  routines: Routines,
  set: InstructionSet,
  isAwaited: boolean,
): NativeRoutines | Promise<NativeRoutines> {
  const [source, flags] = [toC(routines, set), compilerFlags(set)];
  const name = `${createHash("sha256").update(`${flags}${source}`).digest("hex").slice(0, 32)}-${set}.node`;
  using cache = new KernelCache();
  const { folder } = cache;
  return (
    (cache.load(name) as NativeRoutines | undefined) ??
    compile([folder, name, ...findCompiler(), ...flags], source, isAwaited).then(() => {
      using filled = new KernelCache(folder);
      const loaded = filled.load(name);
      if (loaded) return loaded as NativeRoutines;
      throw new Error(`the kernel that was compiled into ${folder} is damaged, or open to other users`);
    })
  );
}

async function compile(operands: string[], source: string, isAwaited: boolean): Promise<void> {
  if (!isAwaited && compilations >= MAX_UNAWAITED)
    throw new Error(`${compilations} other kernels were being compiled; set TRIFINGER_KERNEL=native to wait`);
  const program = fileURLToPath(new URL("./compiler-entry.js", import.meta.url));
  const child = spawn(process.execPath, [program, ...operands], {
    detached: true,
    stdio: ["pipe", "ignore", "pipe"],
    env: { ...process.env, NODE_OPTIONS: "" },
  });
  let complaint = "";
  child.stderr.on("data", (text) => {
    complaint += text;
  });
  child.stdin.on("error", (error) => {
    complaint ||= error.message;
  });
  child.stdin.end(source);
  if (!isAwaited) for (const handle of [child, child.stderr as Socket]) handle.unref();
  compilations++;
  const [status, signal] = await once(child, "close").finally(() => compilations--);
  if (status !== 0) throw new Error(complaint || `the compiler was ended by ${signal}`);
}
