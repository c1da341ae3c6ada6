import { BlockList, isIP } from "node:net";
import { createSecureContext } from "node:tls";
import { type Command, InvalidArgumentError as InvalidFlagError } from "commander";
import { decodeText } from "../common/decode-text.js";
import { InvalidArgumentError, messageOf } from "../common/errors.js";
import type { TlsFiles, Tokens } from "../server/access/access.js";
import { DEFAULT_MAX_CONNECTIONS } from "../server/gateway.js";
import { readBytes } from "./read-bytes.js";

export interface NetworkFlags {
  readonly host: string;
  readonly tokenFile?: string;
  readonly readTokenFile?: string;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  readonly insecure?: boolean;
  readonly maxConnections: number;
}

export interface Security {
  readonly tokens?: Tokens;
  readonly tls?: TlsFiles;
}

const MIN_TOKEN_LENGTH = 16;

/** Tokens come from files, because a command line can be read by every user of the machine. */
export function addNetworkFlags(command: Command): Command {
  return command
    .option("--token-file <file>", "clients need this token to control the robot")
    .option("--read-token-file <file>", "a second token, which can only watch and stop it")
    .option("--tls-cert <file>", "serve TLS with this certificate chain, in PEM")
    .option("--tls-key <file>", "its private key, in PEM")
    .option("--insecure", "listen beyond loopback with no token, letting anyone there move the robot")
    .option("--max-connections <count>", "most gRPC clients at once", parseLimit, DEFAULT_MAX_CONNECTIONS);
}

function parseLimit(text: string): number {
  if (/^[1-9]\d{0,5}$/.test(text)) return Number(text);
  throw new InvalidFlagError("Use a whole number from 1 to 999999.");
}

export function loadSecurity(flags: NetworkFlags): Security {
  const { host, tokenFile, insecure } = flags;
  if (!isLoopback(host) && tokenFile === undefined && !insecure) {
    throw new InvalidArgumentError(
      `anyone who reaches ${host} could move the robot; pass --token-file, or --insecure if that is meant`,
    );
  }
  return { tokens: loadTokens(flags), tls: loadTls(flags) };
}

/** What whoever starts this server should know. */
export function exposureWarning(host: string, { tokens, tls }: Security): string | undefined {
  if (isLoopback(host) || (tokens && tls)) return undefined;
  return tokens
    ? "tokens cross the network in clear text; add --tls-cert and --tls-key"
    : `anyone who reaches ${host} can move the robot`;
}

function isLoopback(host: string): boolean {
  const loopback = new BlockList();
  loopback.addSubnet("127.0.0.0", 8);
  loopback.addAddress("::1", "ipv6");
  return (
    host === "localhost" || (isIP(host) !== 0 && loopback.check(host, isIP(host) === 6 ? "ipv6" : "ipv4"))
  );
}

function loadTokens({ tokenFile, readTokenFile }: NetworkFlags): Tokens | undefined {
  if (tokenFile === undefined) {
    if (readTokenFile === undefined) return undefined;
    throw new InvalidArgumentError(
      "--read-token-file alone would leave no way to control the robot; add --token-file",
    );
  }
  const [control, read] = [
    readToken(tokenFile),
    readTokenFile === undefined ? undefined : readToken(readTokenFile),
  ];
  if (control === read) throw new InvalidArgumentError("the two tokens are the same; make a second one");
  return { control, read };
}

function readToken(path: string): string {
  const token = readText(path).trim();
  if (token.length >= MIN_TOKEN_LENGTH && /^[!-~]+$/.test(token)) return token;
  throw new InvalidArgumentError(
    `${path} must hold one token of ${MIN_TOKEN_LENGTH} or more ASCII characters with no spaces; make one with "openssl rand -hex 32"`,
  );
}

function loadTls({ tlsCert, tlsKey }: NetworkFlags): TlsFiles | undefined {
  if (tlsCert === undefined && tlsKey === undefined) return undefined;
  if (tlsCert === undefined || tlsKey === undefined)
    throw new InvalidArgumentError("TLS needs both --tls-cert and --tls-key");
  const tls = { cert: readText(tlsCert), key: readText(tlsKey) };
  try {
    if (!tls.cert || !tls.key) throw new Error("a file is empty");
    createSecureContext(tls);
  } catch (error) {
    throw new InvalidArgumentError(
      `${tlsCert} and ${tlsKey} are not a PEM certificate and its key: ${messageOf(error)}`,
    );
  }
  return tls;
}

const readText = (path: string): string => decodeText(readBytes(path), path);
