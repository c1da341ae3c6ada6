import { InvalidArgumentError } from "./errors.js";

/** Stands in decoded text for each byte that was not valid in the file's encoding. */
export const UNDECODABLE = "\uFFFD";

/**
 * The text of a file saved as UTF-8 or UTF-16, with no byte-order mark and with `\n` line ends.
 * Bytes of a legacy code page become `UNDECODABLE`: harmless in a comment, and refused in a value.
 */
export function decodeText(content: Uint8Array | string, fileName: string): string {
  const text = typeof content === "string" ? content : new TextDecoder(encodingOf(content)).decode(content);
  if (text.includes("\0")) {
    throw new InvalidArgumentError(`${fileName}: this is not UTF-8 or UTF-16 text; save it as UTF-8`);
  }
  return text.replace(/^\uFEFF+/, "").replace(/\r{1,2}\n|\r/g, "\n");
}

function encodingOf(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  // YAML and JSON begin with an ASCII character, one of whose two bytes is zero in UTF-16.
  if (bytes[0] === 0) return "utf-16be";
  return bytes[1] === 0 ? "utf-16le" : "utf-8";
}
