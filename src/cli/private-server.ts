import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { nodeFlagsForLimit } from "../common/address-space.js";
import { ServerUnavailableError } from "../common/errors.js";

export interface PrivateServer {
  readonly address: string;
  /** Only if `--dashboard-port` was passed. */
  readonly dashboardUrl?: string;
  readonly pid: number;
  /** Its standard error so far. */
  readonly log: string;
  /** Settles with the exit code, or null after a fatal signal. */
  readonly exited: Promise<number | null>;
  stop(): Promise<void>;
}

/** Runs `trifinger serve` on a free port, in a process of its own that ends when this one does. */
export async function startPrivateServer(serveArguments: readonly string[]): Promise<PrivateServer> {
  const cli = fileURLToPath(new URL("./main.js", import.meta.url));
  const hasDashboard = serveArguments.includes("--dashboard-port");
  const child = spawn(process.execPath, [
    ...nodeFlagsForLimit(),
    cli,
    "serve",
    "--port",
    "0",
    "--until-stdin-closes",
    ...(hasDashboard ? [] : ["--no-dashboard"]),
    ...serveArguments,
  ]);
  const { stdout, stderr, pid } = child;
  if (pid === undefined) throw (await once(child, "error"))[0];
  let log = "";
  stderr.setEncoding("utf8").on("data", (text: string) => {
    log += text;
  });
  const exited = once(child, "close").then(([code]) => code as number | null);

  let address: string | undefined;
  for await (const line of createInterface(stdout)) {
    address ??= /^listening on (\S+)$/.exec(line)?.[1];
    const dashboardUrl = /^dashboard on (\S+)$/.exec(line)?.[1];
    if (address === undefined || (hasDashboard && dashboardUrl === undefined)) continue;
    stdout.resume();
    return {
      address,
      dashboardUrl,
      pid,
      exited,
      get log(): string {
        return log;
      },
      async stop(): Promise<void> {
        child.kill();
        await exited;
      },
    };
  }
  await exited;
  throw new ServerUnavailableError(
    `the server did not start: ${log
      .trim()
      .split("\n")
      .at(-1)
      ?.replace(/^error: /, "")}`,
  );
}
