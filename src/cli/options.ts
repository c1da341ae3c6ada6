import { InvalidArgumentError, Option } from "commander";
import { DEFAULT_HOST, DEFAULT_PORT } from "../robot/address.js";

export function addressOption(): Option {
  return new Option("--address <host:port>", "the server")
    .env("TRIFINGER_ADDRESS")
    .default(`${DEFAULT_HOST}:${DEFAULT_PORT}`);
}

export function parsePort(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new InvalidArgumentError("Use a whole number from 0 to 65535.");
}

/** An empty host would mean every interface, which nobody should get by accident. */
export function parseHost(text: string): string {
  if (text.trim() === "") throw new InvalidArgumentError("Use an address such as 127.0.0.1.");
  return text.replace(/^\[(.*)\]$/, "$1");
}
