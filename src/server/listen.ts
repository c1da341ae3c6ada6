import { once } from "node:events";
import type { Server } from "node:net";
import { formatAddress } from "../common/address.js";
import { InvalidArgumentError, messageOf } from "../common/errors.js";

const CAUSES: Partial<Record<string, string>> = {
  EADDRINUSE: "the port is taken; stop what uses it, or pass another (0 picks a free one)",
  EACCES: "the port needs privileges; use one above 1023",
  EADDRNOTAVAIL: "this machine has no such address; check --host",
  ENOTFOUND: "the host name is unknown; check --host",
  EAI_AGAIN: "the host name cannot be resolved; check --host",
};

/** Binds a server, and returns its `HOST:PORT`. */
export async function listen(server: Server, host: string, port: number): Promise<string> {
  try {
    await once(server.listen(port, host), "listening");
  } catch (error) {
    const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ""] ?? messageOf(error);
    throw new InvalidArgumentError(`cannot listen on ${formatAddress(host, port)}: ${cause}`, {
      cause: error,
    });
  }
  const bound = server.address();
  return formatAddress(host, typeof bound === "object" && bound ? bound.port : port);
}
