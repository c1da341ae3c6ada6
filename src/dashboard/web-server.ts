import { readFile } from "node:fs/promises";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { createServer as createSecureServer } from "node:https";
import type { Socket } from "node:net";
import { type ErrorReason, messageOf, TriFingerError } from "../common/errors.js";
import type { Report } from "../robot/status.js";
import { type Access, bearerToken, type Role, type TlsFiles } from "../server/access/access.js";
import { Lobby } from "../server/access/lobby.js";
import { listen } from "../server/listen.js";
import { RequestGuard } from "./request-guard.js";

export interface Call {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  readonly query: URLSearchParams;
  readonly role: Role;
  readonly token: string | undefined;
}

export interface Route {
  readonly needs: Role;
  /** Ends the response, now or later, or throws. */
  handle(call: Call): void | Promise<void>;
}

export interface WebServerOptions {
  readonly host: string;
  readonly tls?: TlsFiles;
  /** By method and path, as in `GET /metrics`. */
  readonly routes: Readonly<Record<string, Route>>;
  readonly access: Access;
  readonly report: Report;
}

/** Holds no data, so it needs no token. */
const PAGE_FOLDER = new URL("./public/", import.meta.url);
const PAGE_FILES: Partial<Record<string, readonly [name: string, type: string]>> = {
  "GET /": ["index.html", "text/html"],
  "GET /main.js": ["main.js", "text/javascript"],
  "GET /style.css": ["style.css", "text/css"],
  "GET /icon.svg": ["icon.svg", "image/svg+xml"],
  "GET /licenses.txt": ["licenses.txt", "text/plain"],
};

const HEADERS = {
  "Content-Security-Policy":
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
  "Cross-Origin-Resource-Policy": "same-origin",
  "X-Content-Type-Options": "nosniff",
  "Cache-Control": "no-store",
};

/** Any other refusal is a conflict with the robot's state. */
const STATUS_CODES: Partial<Record<ErrorReason, number>> = {
  INVALID_ARGUMENT: 400,
  LIMIT_EXCEEDED: 429,
  UNAVAILABLE: 503,
};

/** Serves the page and the given routes, to those who may have them. */
export class WebServer {
  readonly #options: WebServerOptions;
  readonly #guard: RequestGuard;
  readonly #server: ReturnType<typeof createServer | typeof createSecureServer>;

  constructor(options: WebServerOptions) {
    const { host, tls } = options;
    this.#options = options;
    this.#guard = new RequestGuard(host, tls?.cert);
    const serve = (request: IncomingMessage, response: ServerResponse): void =>
      void this.#serve(request, response).catch((error) => this.#fail(response, error));
    this.#server = tls ? createSecureServer(tls, serve) : createServer(serve);
    // A page whose connection is closed to make room opens another.
    const lobby = new Lobby();
    this.#server.on("connection", (socket: Socket) => lobby.enter(socket));
  }

  /** Returns the page's URL. */
  async listen(port: number): Promise<string> {
    const { host, tls } = this.#options;
    return `${tls ? "https" : "http"}://${await listen(this.#server, host, port)}`;
  }

  close(): void {
    this.#server.close();
    this.#server.closeAllConnections();
  }

  async #serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    for (const [name, value] of Object.entries(HEADERS)) response.setHeader(name, value);
    const refusal = this.#guard.refusalOf(request.headers);
    if (refusal) return refuse(response, 403, refusal);

    const [path, search] = (request.url ?? "").split("?", 2);
    const key = `${request.method} ${path}`;
    const file = PAGE_FILES[key];
    if (file)
      return send(response, `${file[1]}; charset=utf-8`, await readFile(new URL(file[0], PAGE_FOLDER)));
    const route: Route | undefined = this.#options.routes[key];
    if (!route) return refuse(response, 404, "there is no such page or call; the dashboard is at /");

    const token = bearerToken(request.headers.authorization);
    const role = this.#options.access.roleOf(token);
    if (!role) {
      response.setHeader("WWW-Authenticate", "Bearer");
      const problem = token ? "the token is wrong" : "this server needs a token";
      return refuse(
        response,
        401,
        `${problem}; send its control or read-only token as Authorization: Bearer`,
      );
    }
    if (route.needs === "control" && role !== "control") {
      return refuse(response, 403, "this token is read-only; use the control token");
    }
    await route.handle({ request, response, query: new URLSearchParams(search), role, token });
  }

  #fail(response: ServerResponse, error: unknown): void {
    const reason = error instanceof TriFingerError ? error.reason : undefined;
    if (!reason) {
      const message = `a dashboard request failed: ${error instanceof Error ? error.stack : error}`;
      this.#options.report({ level: "error", code: "internal", message });
    }
    if (response.headersSent) response.destroy();
    else refuse(response, reason ? (STATUS_CODES[reason] ?? 409) : 500, messageOf(error));
  }
}

export function send(response: ServerResponse, type: string, body: string | Uint8Array): void {
  response.setHeader("Content-Type", type).end(body);
}

function refuse(response: ServerResponse, status: number, message: string): void {
  response.statusCode = status;
  send(response, "text/plain; charset=utf-8", `${message}\n`);
}
