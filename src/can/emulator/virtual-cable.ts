import { type CanBus, type CanFrame, SendQueueFullError } from "../bus.js";

/** As Linux's default for CAN. Frames that nobody acknowledges stay in the queue. */
const DEFAULT_QUEUE_FRAMES = 10;

/** A cable in memory, between the host and its devices. Frames arrive during `send`. */
export class VirtualCable {
  readonly host: CanBus;
  readonly devices: CanBus;
  /** While this is false, nothing passes. */
  plugged = true;
  /** While this is true, the host's send queue is full, though the devices are heard. */
  congested = false;
  #toHost: ((frame: CanFrame) => void) | undefined;
  #toDevices: ((frame: CanFrame) => void) | undefined;
  #unacknowledged = 0;

  constructor(name: string) {
    this.host = {
      name,
      send: (frame) => {
        if (this.congested) throw new SendQueueFullError(name);
        if (this.plugged) {
          this.#unacknowledged = 0;
          this.#toDevices?.(frame);
        } else if (++this.#unacknowledged > DEFAULT_QUEUE_FRAMES) throw new SendQueueFullError(name);
      },
      listen: (onFrame) => {
        this.#toHost = onFrame;
      },
      close: () => {
        this.#toHost = undefined;
      },
    };
    this.devices = {
      name,
      send: (frame) => {
        if (this.plugged) this.#toHost?.(frame);
      },
      listen: (onFrame) => {
        this.#toDevices = onFrame;
      },
      close: () => {
        this.#toDevices = undefined;
      },
    };
  }
}
