import { FrameId } from "./board-protocol.js";
import { type CanFrame, type Sender, SendQueueFullError } from "./bus.js";

/**
 * Rides out a send queue that is full for a moment. Frames wait here in their order, so a current never overtakes
 * the command that arms the watchdog. Allocates only during an outage.
 */
export class Outbox implements Sender {
  readonly name: string;
  readonly #bus: Sender;
  readonly #patienceMs: number;
  readonly #waiting: CanFrame[] = [];
  #failure: unknown;
  #blockedMs = 0;

  /** @param patienceMs From this long into an outage, `send` throws. */
  constructor(bus: Sender, patienceMs: number) {
    this.name = bus.name;
    this.#bus = bus;
    this.#patienceMs = patienceMs;
  }

  /** Why frames are waiting, if any are. */
  get holdUp(): unknown {
    return this.#waiting.length > 0 ? this.#failure : undefined;
  }

  /** When it throws, it drops the frames that were waiting too. */
  send(frame: CanFrame): void {
    // An old target is of no use once there is a newer one.
    if (frame.id === FrameId.CURRENT_TARGET && this.#waiting.at(-1)?.id === frame.id) this.#waiting.pop();
    if (this.#flush() && this.#trySend(frame)) return;
    if (this.#failure instanceof SendQueueFullError && this.#blockedMs < this.#patienceMs) {
      this.#waiting.push({ id: frame.id, data: Buffer.from(frame.data) });
      return;
    }
    this.#waiting.length = 0;
    throw this.#failure;
  }

  /** Marks the end of a cycle. */
  tick(periodMs: number): void {
    if (!this.#flush()) this.#blockedMs += periodMs;
  }

  #flush(): boolean {
    while (this.#waiting.length > 0 && this.#trySend(this.#waiting[0])) this.#waiting.shift();
    return this.#waiting.length === 0;
  }

  #trySend(frame: CanFrame): boolean {
    try {
      this.#bus.send(frame);
    } catch (error) {
      this.#failure = error;
      return false;
    }
    this.#blockedMs = 0;
    return true;
  }
}
