import { Lexer } from "yaml";
import { decodeText } from "../common/decode-text.js";
import { parseUserFile, refusal, type UserFile } from "./user-file.js";

/** A physics file with every key takes about 1 kB and 300 tokens. Parsing this many takes a few milliseconds. */
const MAX_BYTES = 64 * 1024;
const MAX_TOKENS = 2000;
const ADVICE = "check that it is the right file, or shorten it";

/** Parses a file that a client sent. A large one would keep the server from its other clients for seconds. */
export function parseSentFile(base64: string, fileName: string): UserFile {
  const name = fileName.slice(-1000);
  const bytes = Buffer.byteLength(base64, "base64");
  if (bytes > MAX_BYTES) {
    throw refusal(name, `the file has ${bytes} bytes, and a server reads at most ${MAX_BYTES}; ${ADVICE}`);
  }
  const content = Buffer.from(base64, "base64");
  let tokens = 0;
  for (const _ of new Lexer().lex(decodeText(content, name))) {
    if (++tokens > MAX_TOKENS) throw refusal(name, `the file has too many values or lines; ${ADVICE}`);
  }
  return parseUserFile(content, name);
}
