import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { messageOf, UnsupportedError } from "../common/errors.js";
import {
  type CanBus,
  type CanFrame,
  ERROR_FLAG,
  EXTENDED_FLAG,
  REMOTE_FLAG,
  SEND_QUEUE_FRAMES,
  SendQueueFullError,
} from "./bus.js";
import { lockBus } from "./bus-lock.js";

/** What we use of the `socketcan` package, which is optional and so cannot lend its types. */
interface SocketCan {
  createRawChannelWithOptions(name: string, options: { non_block_send: boolean }): RawChannel;
}

interface RawChannel {
  addListener(event: "onMessage", listener: (message: RawMessage) => void): void;
  addListener(event: "onStopped", listener: () => void): void;
  setRxFilters(filter: { id: number; mask: number; invert: boolean }): void;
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
const ALL_FRAMES = { id: 0, mask: 0, invert: false };
const NO_FRAMES = { id: 0, mask: 0, invert: true };
const REOPEN_INTERVAL_MS = 250;

export const BIT_RATE = 1_000_000;
/** The boards sample at 0.867. Linux rounds down, so asking for that gives 0.75 on a card with an 8 MHz clock. */
const SAMPLE_POINT = 0.875;

/** A Linux CAN interface. It works on the main thread only, and delivers frames when the event loop turns. */
export class SocketCanBus implements CanBus {
  readonly name: string;
  #channel: RawChannel;
  #onFrame: ((frame: CanFrame) => void) | undefined;
  #receiving = false;
  #sendFailure: Error | undefined;
  #reopenTimer: NodeJS.Timeout | undefined;
  #unlock: (() => void) | undefined;

  constructor(name: string) {
    this.name = name;
    this.#channel = openChannel(name);
  }

  /** Keeps this project's other programs off the bus until `close`. Throws a `RobotBusyError` if one has it. */
  async lock(): Promise<void> {
    // The command's words alone: its options may be private.
    const words = /^[a-z ]{0,30}/.exec(process.argv.slice(2).join(" "))?.[0];
    this.#unlock = await lockBus(this.name, `trifinger ${words}`.trim());
  }

  send(frame: CanFrame): void {
    if (this.#channel.send(frame) > 0) {
      this.#sendFailure = undefined;
      return;
    }
    // The package does not pass errno on. Looking for the cause reads files, so it is done once per outage.
    if (this.#sendFailure === undefined) {
      const problem = findInterfaceProblem(this.name);
      if (problem !== undefined) this.#reopenLater();
      this.#sendFailure = problem === undefined ? new SendQueueFullError(this.name) : new Error(problem);
    }
    throw this.#sendFailure;
  }

  listen(onFrame: (frame: CanFrame) => void): void {
    this.#onFrame = onFrame;
    this.#channel.addListener("onMessage", (message) => {
      const flags =
        (message.ext ? EXTENDED_FLAG : 0) + (message.rtr ? REMOTE_FLAG : 0) + (message.err ? ERROR_FLAG : 0);
      onFrame(flags === 0 ? message : { id: message.id + flags, data: message.data });
    });
    // The package gives up by itself when the interface goes down.
    this.#channel.addListener("onStopped", () => {
      if (!this.#receiving) return;
      this.#receiving = false;
      this.#reopenLater();
    });
    this.#channel.setRxFilters(ALL_FRAMES);
    this.#channel.start();
    this.#receiving = true;
  }

  close(): void {
    this.#stop();
    this.#unlock?.();
    this.#unlock = undefined;
  }

  #stop(): void {
    clearTimeout(this.#reopenTimer);
    this.#reopenTimer = undefined;
    if (!this.#receiving) return;
    this.#receiving = false;
    this.#channel.stop();
  }

  /** A socket does not outlive its interface, and an adapter that is plugged in again is a new one. */
  #reopenLater(): void {
    this.#reopenTimer ??= setTimeout(() => {
      this.#stop();
      try {
        this.#channel = openChannel(this.name);
      } catch (error) {
        this.#sendFailure = new Error(messageOf(error), { cause: error });
        this.#reopenLater();
        return;
      }
      this.#sendFailure = undefined;
      if (this.#onFrame) this.listen(this.#onFrame);
    }, REOPEN_INTERVAL_MS).unref();
  }
}

function openChannel(name: string): RawChannel {
  const socketcan = loadSocketCan();
  const problem = findInterfaceProblem(name);
  if (problem) throw new Error(problem);
  try {
    const channel = socketcan.createRawChannelWithOptions(name, { non_block_send: true });
    // Or the kernel would queue frames from now on, and `listen` would deliver them as if they were fresh.
    channel.setRxFilters(NO_FRAMES);
    return channel;
  } catch (error) {
    throw new Error(`${name} cannot be opened; load the kernel's raw CAN module: modprobe can_raw`, {
      cause: error,
    });
  }
}

/** The command that brings an interface up as the boards need it. */
export function upCommand(name: string): string {
  const hasBitRate = !existsSync(`/sys/devices/virtual/net/${name}`);
  const timing = hasBitRate ? ` type can bitrate ${BIT_RATE} sample-point ${SAMPLE_POINT}` : "";
  return `ip link set ${name} up txqueuelen ${SEND_QUEUE_FRAMES}${timing}`;
}

export function interfaceExists(name: string): boolean {
  return !name.includes("/") && existsSync(`/sys/class/net/${name}/type`);
}

/** Why an interface cannot carry frames, with the fix, if that is so. */
export function findInterfaceProblem(name: string): string | undefined {
  const gone = `${name}: there is no such interface; list them with "ip link show type can", and check can_ports`;
  try {
    return interfaceExists(name) ? findStateProblem(name) : gone;
  } catch (error) {
    // While the kernel removes an interface, as when an adapter is unplugged, its files exist but cannot be read.
    if (["EINVAL", "ENODEV", "ENOENT"].includes((error as NodeJS.ErrnoException).code ?? "")) return gone;
    throw error;
  }
}

function findStateProblem(name: string): string | undefined {
  const read = (attribute: string): string =>
    readFileSync(`/sys/class/net/${name}/${attribute}`, "utf8").trim();
  if (Number(read("type")) !== ARPHRD_CAN) return `${name} is not a CAN interface; check can_ports`;
  if ((Number(read("flags")) & IFF_UP) === 0) {
    return `${name}: the interface is down; run "${upCommand(name)}"`;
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
    const message = /NODE_MODULE_VERSION|did not self-register|undefined symbol/.test(messageOf(error))
      ? `the socketcan package was built for another version of Node than this one, ${process.version} at ${process.execPath}; use the Node that installed it, or run "npm rebuild socketcan"`
      : `CAN needs the socketcan package, which a pip install lacks, and which builds only on Linux with a C++ compiler, make and Python; install those, then install trifinger-rpc again with npm (${cause})`;
    throw new UnsupportedError(message, { cause: error });
  }
}
