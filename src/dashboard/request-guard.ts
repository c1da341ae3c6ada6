import { X509Certificate } from "node:crypto";
import type { IncomingHttpHeaders } from "node:http";
import { isIP } from "node:net";
import { hostname } from "node:os";

const LOOPBACK = /^(localhost|127(\.\d+){3}|::1)$/;
/** A name or a bracketed IPv6 address, then any port: a tunnel or a container may have changed that. */
const HOST_HEADER = /^(?:([\w.-]+)|\[([\da-f:.]+)\])(?::\d+)?$/;

/**
 * Keeps other web sites from using a visitor's browser to reach the robot. They could ask directly, which the
 * browser reveals in Origin, or point a name of their own at this machine, which shows in Host.
 */
export class RequestGuard {
  readonly #loopbackOnly: boolean;
  readonly #ownNames: readonly string[];
  readonly #certificate: X509Certificate | undefined;

  constructor(listenHost: string, certificate?: string) {
    this.#loopbackOnly = LOOPBACK.test(listenHost);
    const machine = hostname();
    const names = this.#loopbackOnly ? [] : [listenHost, machine, `${machine}.local`];
    this.#ownNames = names.map((name) => name.toLowerCase());
    this.#certificate = certificate === undefined ? undefined : new X509Certificate(certificate);
  }

  /** Why a request is refused, if it is. */
  refusalOf(headers: IncomingHttpHeaders): string | undefined {
    const host = headers.host?.toLowerCase() ?? "";
    const [, name, ipv6] = HOST_HEADER.exec(host) ?? [];
    if (!this.#isOwn(name ?? ipv6 ?? "")) {
      const others = this.#loopbackOnly ? "" : ", its IP address, or a name in --host or in its certificate";
      return `the Host header does not name this server; use localhost${others}`;
    }
    const ownOrigin = `${this.#certificate ? "https" : "http"}://${host}`;
    // An image or a script is fetched with no Origin. A link to the page may come from anywhere.
    const embedded = headers["sec-fetch-site"]?.endsWith("-site") && headers["sec-fetch-dest"] !== "document";
    if (embedded || (headers.origin ?? ownOrigin) !== ownOrigin) {
      return "requests from another site are refused; open the dashboard itself";
    }
    return undefined;
  }

  #isOwn(name: string): boolean {
    if (LOOPBACK.test(name) || this.#ownNames.includes(name)) return true;
    // Nobody can point an address elsewhere, and behind NAT we do not know our own.
    if (isIP(name)) return !this.#loopbackOnly;
    return name !== "" && this.#certificate?.checkHost(name) !== undefined;
  }
}
