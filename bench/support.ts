import { execFile } from "node:child_process";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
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

export function quantile(values: readonly number[], fraction: number): number {
  return values.toSorted((a, b) => a - b)[Math.floor(fraction * values.length)];
}

export const median = (values: readonly number[]): number => quantile(values, 0.5);

export async function withFolder<Result>(use: (folder: string) => Promise<Result>): Promise<Result> {
  const folder = await mkdtemp(join(tmpdir(), "trifinger-bench-"));
  return use(folder).finally(() => rm(folder, { recursive: true }));
}

export function withConfig<Result>(yaml: string, use: (path: string) => Promise<Result>): Promise<Result> {
  return withFolder(async (folder) => {
    await writeFile(join(folder, "robot.yml"), yaml);
    return use(join(folder, "robot.yml"));
  });
}

export async function withServer<Result>(
  serveArguments: readonly string[],
  use: (server: PrivateServer) => Promise<Result>,
): Promise<Result> {
  const server = await startPrivateServer(serveArguments);
  return use(server).finally(() => server.stop());
}

export interface Usage {
  readonly seconds: number;
  readonly peakMb: number;
  readonly output: string;
}

/** Makes a Node program print its greatest resident memory, in kB, as it exits. */
const PRINT_PEAK =
  'data:text/javascript,process.on("exit", () => console.log(process.resourceUsage().maxRSS))';

/** Runs `trifinger`, and measures it. */
export async function runCli(...cliArguments: string[]): Promise<Usage> {
  const startMs = performance.now();
  const cli = fromRoot("dist/src/cli/main.js");
  const { stdout } = await run(process.execPath, ["--import", PRINT_PEAK, cli, ...cliArguments]);
  const lines = stdout.trim().split("\n");
  const peakMb = Number(lines.pop()) / 1024;
  return { seconds: (performance.now() - startMs) / 1000, peakMb, output: lines.join("\n") };
}

/** Runs a script of `bench/`, whose last line is one JSON object. */
export async function runPython<Result>(
  venv: string,
  script: string,
  scriptArguments: readonly string[],
): Promise<Result> {
  const { stdout } = await run(`${venv}/bin/python`, [fromRoot(`bench/${script}`), ...scriptArguments]);
  return JSON.parse(stdout.trim().split("\n").at(-1) ?? "");
}

export function python<Result>(script: string, ...scriptArguments: string[]): Promise<Result> {
  return runPython(fromRoot("python/.venv"), script, scriptArguments);
}

export async function residentMb(pid: number): Promise<number> {
  return Number((await run("ps", ["-o", "rss=", "-p", String(pid)])).stdout) / 1024;
}

/** Adds the share of wanted CPU time that a virtual machine's host withheld, which explains most bad runs. */
export async function withStolenTime(measure: () => Promise<Figure[]>): Promise<Figure[]> {
  if (process.platform !== "linux") return measure();
  const read = async (): Promise<number[]> =>
    (await readFile("/proc/stat", "utf8")).split(/\s+/, 9).slice(1).map(Number);
  const before = await read();
  const figures = await measure();
  const [user, nice, system, , , irq, softirq, stolen] = (await read()).map((ticks, i) => ticks - before[i]);
  const share = stolen / (user + nice + system + irq + softirq + stolen);
  return [...figures, { name: "CPU time stolen by the host", value: percent(share) }];
}
