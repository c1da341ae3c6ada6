import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { messageOf, UnsupportedError } from "../robot/errors.js";
import { type CanBus, type CanFrame, ERROR_FLAG, EXTENDED_FLAG, REMOTE_FLAG } from "./bus.js";

/** What we use of the `socketcan` package, which is optional and so cannot lend its types. */
interface SocketCan {
  createRawChannelWithOptions(name: string, options: { non_block_send: boolean }): RawChannel;
}

interface RawChannel {
  addListener(event: "onMessage", listener: (message: RawMessage) => void): void;
  addListener(event: "onStopped", listener: () => void): void;
  start(): void;
  stop(): void;
  /** Returns the bytes written, or -1. */
  send(message: CanFrame): number;
}

interface RawMessage extends CanFrame {
  readonly ext?: boolean;
  readonly rtr?: boolean;
  readonly err?: boolean;
}

const ARPHRD_CAN = 280;
const IFF_UP = 1;

/** A Linux CAN interface. It works on the main thread only, and delivers frames when the event loop turns. */
export class SocketCanBus implements CanBus {
  readonly name: string;
  readonly #channel: RawChannel;
  #listening = false;
  #sendFailure: Error | undefined;

  constructor(name: string) {
    const socketcan = loadSocketCan();
    const problem = findInterfaceProblem(name);
    if (problem) throw new Error(problem);
    this.name = name;
    try {
      this.#channel = socketcan.createRawChannelWithOptions(name, { non_block_send: true });
    } catch (error) {
      throw new Error(`${name} cannot be opened; load the kernel's raw CAN module: modprobe can_raw`, {
        cause: error,
      });
    }
  }

  send(frame: CanFrame): void {
    if (this.#channel.send(frame) > 0) {
      this.#sendFailure = undefined;
      return;
    }
    // The package does not pass errno on. Looking for the cause reads files, so it is done once per outage.
    this.#sendFailure ??= new Error(
      findInterfaceProblem(this.name) ??
        `${this.name}: the send queue is full, so nothing acknowledges frames; check the board's power, cable and bit rate`,
    );
    throw this.#sendFailure;
  }

  listen(onFrame: (frame: CanFrame) => void): void {
    this.#channel.addListener("onMessage", (message) => {
      const flags =
        (message.ext ? EXTENDED_FLAG : 0) + (message.rtr ? REMOTE_FLAG : 0) + (message.err ? ERROR_FLAG : 0);
      onFrame(flags === 0 ? message : { id: message.id + flags, data: message.data });
    });
    // The package gives up by itself when the interface goes down.
    this.#channel.addListener("onStopped", () => {
      this.#listening = false;
    });
    this.#channel.start();
    this.#listening = true;
  }

  close(): void {
    if (this.#listening) this.#channel.stop();
  }
}

/** Why an interface cannot carry frames, with the fix, if that is so. */
export function findInterfaceProblem(name: string): string | undefined {
  const folder = `/sys/class/net/${name}`;
  if (name.includes("/") || !existsSync(folder)) {
    return `${name}: there is no such interface; list them with "ip link show type can", and check can_ports`;
  }
  const read = (attribute: string): string => readFileSync(`${folder}/${attribute}`, "utf8").trim();
  if (Number(read("type")) !== ARPHRD_CAN) return `${name} is not a CAN interface; check can_ports`;
  if ((Number(read("flags")) & IFF_UP) === 0) {
    return `${name}: the interface is down; run "ip link set ${name} up type can bitrate 1000000 sample-point 0.867"`;
  }
  if (read("operstate") === "down") {
    return `${name}: the interface is bus-off; check cable, termination and bit rate, then take it down and up`;
  }
  return undefined;
}

function loadSocketCan(): SocketCan {
  try {
    return createRequire(import.meta.url)("socketcan");
  } catch (error) {
    const cause = messageOf(error).split("\n")[0];
    throw new UnsupportedError(
      `CAN needs the socketcan package, which builds only on Linux with a C++ compiler, make and Python; install those, then install trifinger-rpc again (${cause})`,
      { cause: error },
    );
  }
}
