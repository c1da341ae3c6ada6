import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { type PrivateServer, startPrivateServer } from "../src/cli/private-server.js";

export const run = promisify(execFile);

/** A path from the repository's root. Benchmarks run from `dist/bench`. */
export const fromRoot = (path: string): string => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export interface Figure {
  readonly name: string;
  readonly value: string;
  readonly target?: { readonly text: string; readonly met: boolean };
}

export const atLeast = (value: number, bound: number, text: string): Figure["target"] => ({
  text: `at least ${text}`,
  met: value >= bound,
});

export const atMost = (value: number, bound: number, text: string): Figure["target"] => ({
  text: `at most ${text}`,
  met: value <= bound,
});

export const percent = (fraction: number): string => `${(100 * fraction).toFixed(2)}%`;

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
}

export async function withServer<Result>(
  serveArguments: readonly string[],
  use: (server: PrivateServer) => Promise<Result>,
): Promise<Result> {
  const server = await startPrivateServer(serveArguments);
  return use(server).finally(() => server.stop());
}

/** Runs a script of `bench/` that prints one JSON object. */
export async function python<Result>(script: string, ...scriptArguments: string[]): Promise<Result> {
  const { stdout } = await run(fromRoot("python/.venv/bin/python"), [
    fromRoot(`bench/${script}`),
    ...scriptArguments,
  ]);
  return JSON.parse(stdout);
}

export async function residentMb(pid: number): Promise<number> {
  return Number((await run("ps", ["-o", "rss=", "-p", String(pid)])).stdout) / 1024;
}
