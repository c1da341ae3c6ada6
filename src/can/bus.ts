/** A classic CAN frame. As in Linux, the flags below are part of `id`, so a flagged frame matches no plain id. */
export interface CanFrame {
  readonly id: number;
  readonly data: Buffer;
}

export const EXTENDED_FLAG = 0x8000_0000;
export const REMOTE_FLAG = 0x4000_0000;
/** Not a frame from the wire, but the interface's report of a bus error. */
export const ERROR_FLAG = 0x2000_0000;

/** The one failure to send that may pass by itself. */
export class SendQueueFullError extends Error {
  constructor(bus: string) {
    super(
      `${bus}: the send queue is full; check the board's power, cable and bit rate, and run "${queueCommand(bus)}"`,
    );
  }
}

/** Linux gives a CAN interface room for 10 frames. */
export const SEND_QUEUE_FRAMES = 1000;
export const queueCommand = (bus: string): string => `ip link set ${bus} txqueuelen ${SEND_QUEUE_FRAMES}`;

export interface CanBus {
  readonly name: string;
  /** Never blocks, and keeps no hold on the frame. Throws, naming the bus and the cause, if it cannot be queued. */
  send(frame: CanFrame): void;
  /** Starts delivery. Call it once. A frame is valid only during the call. */
  listen(onFrame: (frame: CanFrame) => void): void;
  close(): void;
}

export type Sender = Pick<CanBus, "name" | "send">;

/** Something on a bus. */
export interface CanDevice {
  /** Returns false for a frame that is not this device's, or is malformed. */
  accept(frame: CanFrame): boolean;
}
