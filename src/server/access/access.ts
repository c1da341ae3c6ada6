import { createHash, timingSafeEqual } from "node:crypto";

/** `read` may watch the robot and stop it. `control` may do everything. */
export type Role = "control" | "read";

export interface Tokens {
  readonly control: string;
  readonly read?: string;
}

/** In PEM. */
export interface TlsFiles {
  readonly cert: string;
  readonly key: string;
}

/** Says what a token allows, for gRPC, the dashboard and metrics alike. */
export class Access {
  readonly #digests: readonly (readonly [Role, Buffer])[];

  /** With no tokens, everyone may control. */
  constructor(tokens: Tokens | undefined) {
    const roles: Role[] = ["control", "read"];
    this.#digests = roles.flatMap((role) => (tokens?.[role] ? [[role, digest(tokens[role])] as const] : []));
  }

  get open(): boolean {
    return this.#digests.length === 0;
  }

  roleOf(token: string | undefined): Role | undefined {
    if (this.open) return "control";
    const given = digest(token ?? "");
    return this.#digests.find(([, known]) => timingSafeEqual(known, given))?.[0];
  }
}

/** The token in an `Authorization` header. */
export function bearerToken(header: unknown): string | undefined {
  return typeof header === "string" ? /^Bearer +(\S+)$/i.exec(header)?.[1] : undefined;
}

/** Equal in length whatever the token, so that comparing takes the same time. */
const digest = (token: string): Buffer => createHash("sha256").update(token).digest();
