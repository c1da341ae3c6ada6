/** The text forms of a frame in can-utils: candump's log and screen formats, and cansend's argument. */
import { InvalidArgumentError } from "../common/errors.js";
import { type CanFrame, ERROR_FLAG, EXTENDED_FLAG, REMOTE_FLAG } from "./bus.js";

export interface LoggedFrame extends CanFrame {
  /** As it was written: seconds, or a date. */
  readonly time: string | undefined;
  readonly bus: string | undefined;
}

const MAX_STANDARD_ID = 0x7ff;
const MAX_DATA_BYTES = 8;
/** Longer than any frame's line. What follows is dropped, so that a file with no line ends cannot fill memory. */
const MAX_LINE_LENGTH = 1000;

const TIME = /^\(([\d.: -]+)\)\s*/;
/** `can0 005#0011`, where `-x` adds the direction. */
const COMPACT = /^(?:cansend\s+)?(?:([!-~]+)\s+)?(\w+)#(\S*)(?:\s+[RT])?$/;
/** `can0  005   [2]  00 11`, where `-x` adds `RX - -`, and `-a` the bytes in quotes. */
const SCREEN = /^([!-~]+)\s+(?:[RT]X \S \S\s+)?(\w+)\s+\[(\d+)\]\s*(.*?)\s*(?:'.*'|ERRORFRAME)?$/;
/** A comment, or a line in which `candump -e` explains the error frame above it. */
const NO_FRAME = /^\s*(#|$)|^\t[a-z-]+(\{.*\})?$/;

/** The frame on a line, or undefined for a blank line or a comment. Throws if it is neither. */
export function parseCandumpLine(line: string): LoggedFrame | undefined {
  if (NO_FRAME.test(line)) return undefined;
  const [stamp = "", time] = TIME.exec(line.trim()) ?? [];
  const text = line.trim().slice(stamp.length);

  const compact = COMPACT.exec(text);
  if (compact) {
    const [, bus, id, payload] = compact;
    if (/^R[0-8]?$/i.test(payload)) return { time, bus, ...remoteFrame(id) };
    return { time, bus, id: parseId(id), data: parseData(payload.replaceAll(".", "")) };
  }
  const screen = SCREEN.exec(text);
  if (!screen)
    throw new InvalidArgumentError('not a frame; expected one like "can0 010#1F" or "can0 010 [1] 1F"');
  const [, bus, id, length, payload] = screen;
  if (payload === "remote request") return { time, bus, ...remoteFrame(id) };
  const data = parseData(payload.replace(/\s/g, ""));
  if (data.length !== Number(length)) {
    throw new InvalidArgumentError(`the length says ${length} bytes, but ${data.length} follow`);
  }
  return { time, bus, id: parseId(id), data };
}

/** As cansend takes it: `005#0011`. */
export function formatFrame({ id, data }: CanFrame): string {
  const digits = id & (EXTENDED_FLAG | ERROR_FLAG) ? 8 : 3;
  const number = (id & ~(EXTENDED_FLAG | REMOTE_FLAG)).toString(16).padStart(digits, "0");
  return `${number}#${id & REMOTE_FLAG ? "R" : data.toString("hex")}`.toUpperCase();
}

/**
 * The lines of a log, a batch for each chunk. Frames are ASCII, so dropping zero bytes and byte-order marks reads
 * UTF-8 and both kinds of UTF-16 alike, even where logs of different kinds were joined.
 */
export async function* readLogLines(chunks: AsyncIterable<Buffer>): AsyncGenerator<string[], void> {
  const clean = (line: string): string =>
    line
      .slice(0, MAX_LINE_LENGTH)
      .replace(/^(\xEF\xBB\xBF|\xFF\xFE|\xFE\xFF)+/, "")
      .replace(/\xC2?\xA0/g, " ");
  let unfinished = "";
  for await (const chunk of chunks) {
    const text = unfinished + chunk.toString("latin1").replaceAll("\0", "");
    // A last carriage return may be the start of a line end that the next chunk completes.
    const held = /\r{0,2}$/.exec(text.slice(-2))?.[0] ?? "";
    const lines = text.slice(0, text.length - held.length).split(/\r{0,2}\n|\r/);
    unfinished = (lines.pop() ?? "").slice(0, MAX_LINE_LENGTH) + held;
    yield lines.map(clean);
  }
  if (unfinished !== "") yield [clean(unfinished.replaceAll("\r", ""))];
}

function remoteFrame(id: string): CanFrame {
  return { id: parseId(id) + REMOTE_FLAG, data: Buffer.alloc(0) };
}

function parseId(text: string): number {
  const id = /^[\da-f]+$/i.test(text) ? Number.parseInt(text, 16) : Number.NaN;
  if (text.length === 3 && id <= MAX_STANDARD_ID) return id;
  if (text.length === 8 && id < REMOTE_FLAG) return id & ERROR_FLAG ? id : id + EXTENDED_FLAG;
  throw new InvalidArgumentError(
    "the id must be 3 hex digits up to 7FF, or 8 for an extended or error frame",
  );
}

function parseData(hex: string): Buffer {
  if (hex.startsWith("#"))
    throw new InvalidArgumentError("this is a CAN FD frame; the boards use classic CAN");
  if (!/^([\da-f]{2})*$/i.test(hex) || hex.length > 2 * MAX_DATA_BYTES) {
    throw new InvalidArgumentError(`the data must be up to ${MAX_DATA_BYTES} pairs of hex digits`);
  }
  return Buffer.from(hex, "hex");
}
