import type { Socket } from "node:net";

const CAPACITY = 256;

/**
 * Bounds a set of sockets by closing its oldest. Refusing the newest instead would let silent connections keep out
 * an emergency stop.
 */
export class Lobby {
  readonly #sockets = new Set<Socket>();

  enter(socket: Socket): void {
    this.#sockets.add(socket);
    socket.once("close", () => this.leave(socket));
    if (this.#sockets.size <= CAPACITY) return;
    const [oldest] = this.#sockets;
    this.leave(oldest);
    oldest.destroy();
  }

  leave(socket: Socket): void {
    this.#sockets.delete(socket);
  }
}
