/** Living within `ulimit -v`, which limits the addresses that a process reserves, whether or not it uses them. */
import { existsSync, readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { LimitExceededError, messageOf } from "./errors.js";

/** Without it, V8 reserves up to 10 GiB around each WebAssembly memory. Node takes it only as it starts. */
const SMALL_MEMORIES_FLAG = "--disable-wasm-trap-handler";
const LIMITS_FILE = "/proc/self/limits";

/** From `VmSize` on Node 20, 22 and 24. A thread of worlds takes 0.6 GiB, and its MuJoCo up to 2 GiB. */
const THREAD_GIB = 2.7;
/** For a server's other threads, its own simulator, the 4 GiB more that Node 22 takes, and the heaps' growth. */
const SERVER_GIB = 9;

/** Infinite if there is none. Only Linux enforces one. */
function limitGib(): number {
  const limits = existsSync(LIMITS_FILE) ? readFileSync(LIMITS_FILE, "utf8") : "";
  return Number(/^Max address space +(\d+)/m.exec(limits)?.[1] ?? Infinity) / 2 ** 30;
}

/** What a new Node process needs on its command line, to run WebAssembly within the limit that it inherits. */
export function nodeFlagsForLimit(): string[] {
  return limitGib() < Infinity ? [SMALL_MEMORIES_FLAG] : [];
}

/** Those of `nodeFlagsForLimit` that this process was started without. Ask on the main thread. */
export function missingNodeFlags(): string[] {
  const given = [...process.execArgv, process.env.NODE_OPTIONS].join(" ");
  return nodeFlagsForLimit().filter((flag) => !given.includes(flag));
}

/** One thread for each core, or as many as the limit has room for. */
export function defaultThreadCount(): number {
  return Math.max(1, Math.min(availableParallelism(), Math.floor((limitGib() - SERVER_GIB) / THREAD_GIB)));
}

/** An error that names the limit and the cure, if the limit explains this one. Else the same error. */
export function blameAddressLimit(error: unknown): unknown {
  const gib = limitGib();
  if (gib === Infinity || !/WebAssembly.*(could not allocate|out of memory)/i.test(messageOf(error)))
    return error;
  const flags = missingNodeFlags().join(" ");
  const cure = flags ? `start Node with NODE_OPTIONS=${flags}, or raise the limit` : "raise the limit";
  return new LimitExceededError(
    `the simulator does not fit in the ${Number(gib.toFixed(1))} GiB of address space that ulimit -v allows; ${cure}`,
    { cause: error },
  );
}
