/**
 * One program at a time may send on a bus. The lock is an abstract Unix socket: like an interface it belongs to a
 * network namespace, it needs no file or permission, and the kernel frees it however its process ends.
 */
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer, type Server } from "node:net";
import { RobotBusyError } from "../common/errors.js";

/** Versions of Node differ in how they fill out a shorter address, and would not see each other's locks. */
const ADDRESS_LENGTH = 108;

/** Returns the way to release it. Throws a `RobotBusyError` that names the holder, if there is one. */
export async function lockBus(bus: string, program: string): Promise<() => void> {
  const name = `trifinger-rpc/${bus}/`;
  const lock = await bind(name).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== "EADDRINUSE") throw error;
    throw new RobotBusyError(`${bus} is in use by ${findHolder(name)}; stop that first`, { cause: error });
  });
  // A second address says who we are, so that others can find out even if this process is frozen.
  const label = await bind(`${name}${program} (process ${process.pid})`);
  return () => {
    label.close();
    lock.close();
  };
}

async function bind(name: string): Promise<Server> {
  const server = createServer((connection) => connection.destroy()).unref();
  await once(server.listen(`\0${name}`.padEnd(ADDRESS_LENGTH, "/")), "listening");
  return server;
}

function findHolder(name: string): string {
  const labels = readFileSync("/proc/net/unix", "utf8").split(`@${name}`).slice(1);
  return labels.map((label) => /^[^/\n]+/.exec(label)?.[0]).find(Boolean) ?? "another trifinger program";
}
