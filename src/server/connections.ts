import { EventEmitter } from "node:events";
import type { Socket } from "node:net";
import type { Client } from "../backend/run-control.js";
import { formatAddress } from "../robot/address.js";

const GONE: Client = { address: "a closed connection", connected: false };

/** The open TCP connections, each a client. gRPC reports lost calls, but a controller may be between calls. */
export class Connections extends EventEmitter<{ lost: [Client] }> {
  readonly #clients = new Map<string, Client>();
  readonly #sockets = new Set<Socket>();

  get size(): number {
    return this.#sockets.size;
  }

  add(socket: Socket): void {
    const { remoteAddress = "", remotePort = 0 } = socket;
    const peer = `${remoteAddress}:${remotePort}`;
    const client = { address: formatAddress(remoteAddress, remotePort), connected: true };
    this.#clients.set(peer, client);
    this.#sockets.add(socket);
    socket.once("close", () => {
      client.connected = false;
      if (this.#clients.get(peer) === client) this.#clients.delete(peer);
      this.#sockets.delete(socket);
      this.emit("lost", client);
    });
  }

  clientOf(call: { getPeer(): string }): Client {
    return this.#clients.get(call.getPeer()) ?? GONE;
  }

  destroyAll(): void {
    for (const socket of this.#sockets) socket.destroy();
  }
}
