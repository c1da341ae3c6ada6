import { EventEmitter } from "node:events";
import type { Socket } from "node:net";
import type { Metadata } from "@grpc/grpc-js";
import type { Client } from "../../backend/run-control.js";
import { formatAddress } from "../../common/address.js";
import { PROCESS_HEADER } from "../../common/headers.js";
import { Lobby } from "./lobby.js";

const GONE: Client = { address: "a closed connection", connected: false };

interface Peer {
  readonly client: { -readonly [Key in keyof Client]: Client[Key] };
  readonly socket: Socket;
}

/**
 * The open TCP connections, each a client. gRPC reports lost calls, but a controller may be between calls.
 * A connection waits in a lobby until it is admitted, and from then on is never closed to make room.
 */
export class Connections extends EventEmitter<{ lost: [Client] }> {
  /** How many can be admitted. */
  readonly limit: number;
  readonly #peers = new Map<string, Peer>();
  readonly #sockets = new Set<Socket>();
  readonly #admitted = new Set<Socket>();
  readonly #lobby = new Lobby();

  constructor(limit: number) {
    super();
    this.limit = limit;
  }

  get size(): number {
    return this.#sockets.size;
  }

  add(socket: Socket): void {
    const { remoteAddress = "", remotePort = 0 } = socket;
    const name = `${remoteAddress}:${remotePort}`;
    const client = { address: formatAddress(remoteAddress, remotePort), connected: true };
    this.#peers.set(name, { client, socket });
    this.#sockets.add(socket);
    this.#lobby.enter(socket);
    socket.once("close", () => {
      client.connected = false;
      if (this.#peers.get(name)?.client === client) this.#peers.delete(name);
      this.#sockets.delete(socket);
      this.#admitted.delete(socket);
      this.emit("lost", client);
    });
  }

  /** Gives a call's connection a place, unless it has one. Returns false if there is none to give. */
  admit(call: { getPeer(): string; readonly metadata: Metadata }): boolean {
    const peer = this.#peers.get(call.getPeer());
    if (!peer || this.#admitted.has(peer.socket)) return true;
    if (this.#admitted.size >= this.limit) return false;
    this.#lobby.leave(peer.socket);
    this.#admitted.add(peer.socket);
    peer.client.process = call.metadata.get(PROCESS_HEADER).at(0)?.toString();
    return true;
  }

  clientOf(call: { getPeer(): string }): Client {
    return this.#peers.get(call.getPeer())?.client ?? GONE;
  }

  destroyAll(): void {
    for (const socket of this.#sockets) socket.destroy();
  }
}
