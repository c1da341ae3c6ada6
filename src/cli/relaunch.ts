import { spawn } from "node:child_process";
import { once } from "node:events";
import { STOP_SIGNALS } from "./signals.js";

/** Tells a process that its IPC channel leads to a parent that only stands in for it. */
const RELAUNCHED = "TRIFINGER_RELAUNCHED";

/** Node has this from 22.15 on, except on Windows. */
type Execve = (file: string, argv: readonly string[], env: NodeJS.ProcessEnv) => never;

/** Runs this command again with more flags for Node, and ends as that does. */
export async function relaunch(flags: readonly string[]): Promise<never> {
  const nodeArguments = [...flags, ...process.execArgv, ...process.argv.slice(1)];
  const { execve } = process as { execve?: Execve };
  execve?.(process.execPath, [process.execPath, ...nodeArguments], process.env);

  const child = spawn(process.execPath, nodeArguments, {
    // Or a terminal's Ctrl-C would reach it twice, and a second one cuts the torque.
    detached: true,
    stdio: ["inherit", "inherit", "inherit", "ipc"],
    env: { ...process.env, [RELAUNCHED]: "1" },
  });
  for (const signal of STOP_SIGNALS) process.on(signal, () => child.kill(signal));
  const [code, signal] = await once(child, "exit");
  if (signal) process.removeAllListeners(signal).kill(process.pid, signal);
  process.exit(code ?? 1);
}

/** After `relaunch`, stops this process if its parent is killed, so that no robot runs on unseen. */
export function followRelauncher(): void {
  if (!process.env[RELAUNCHED]) return;
  delete process.env[RELAUNCHED];
  const stop = (): void => void process.kill(process.pid, "SIGTERM");
  if (!process.connected) stop();
  process.on("disconnect", stop).channel?.unref();
}
