/** What this machine has for native code: a processor that suits it, and a compiler. */
import { accessSync, constants, readFileSync } from "node:fs";
import { delimiter, resolve } from "node:path";
import { INSTRUCTION_SETS, type InstructionSet } from "../back-ends/c.js";

/** Those that this processor runs, the widest first. */
export function instructionSets(): InstructionSet[] {
  if (process.platform !== "linux" || process.arch !== "x64") return [];
  const flags = /^flags\s*:(.*)/m.exec(readFileSync("/proc/cpuinfo", "utf8"))?.[1].split(" ") ?? [];
  return (Object.keys(INSTRUCTION_SETS) as InstructionSet[]).filter((set) =>
    INSTRUCTION_SETS[set].needs.every((flag) => flags.includes(flag)),
  );
}

/**
 * A fused multiply-add rounds once where WebAssembly rounds twice, so there must be none. With no C library linked,
 * a kernel serves every machine that shares the cache.
 */
export const compilerFlags = (set: InstructionSet): string[] => [
  ...["-O2", "-ffp-contract=off", "-fno-stack-protector", "-fPIC", "-shared", "-nostdlib"],
  ...INSTRUCTION_SETS[set].needs.map((flag) => `-m${flag}`),
];

/** The start of a command line: `$CC`, or else a usual name. */
export function findCompiler(): string[] {
  const [named, ...options] = process.env.CC?.split(" ").filter(Boolean) ?? [];
  const folders = process.env.PATH?.split(delimiter).filter(Boolean) ?? [];
  for (const name of named ? [named] : ["cc", "gcc", "clang"]) {
    const found = (name.includes("/") ? [name] : folders.map((folder) => resolve(folder, name))).find(
      isProgram,
    );
    if (found) return [found, ...options];
  }
  throw new Error(
    named ? `CC is ${named}, which is no program` : "there is no C compiler on PATH; install gcc or clang",
  );
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
