import { randomUUID } from "node:crypto";
import { Client, type Metadata, type MethodDefinition } from "@grpc/grpc-js";
import { DEFAULT_HOST, DEFAULT_PORT } from "../common/address.js";
import { InvalidArgumentError, ServerUnavailableError } from "../common/errors.js";
import { PROCESS_HEADER, SERVER_HEADER } from "../common/headers.js";
import { type ConnectOptions, callMetadata, channelCredentials } from "./credentials.js";
import { fromServiceError } from "./errors.js";

export interface CallOptions {
  /** Gives the call up, which then rejects with the signal's reason. For a time limit, `AbortSignal.timeout(ms)`. */
  readonly signal?: AbortSignal;
}

const CHANNEL_OPTIONS = {
  // The TCP connection is a controller's identity, so it is neither shared nor given up when idle.
  "grpc.use_local_subchannel_pool": 1,
  "grpc.client_idle_timeout_ms": 2 ** 31 - 1,
  // With no retry policy, gRPC repeats only a call that no server has seen, such as one on a dropped connection.
  "grpc.service_config_disable_resolution": 1,
  "grpc.max_receive_message_length": 2 ** 30,
  "grpc.enable_http_proxy": 0,
  "grpc.enable_channelz": 0,
  "grpc.keepalive_time_ms": 2000,
  "grpc.keepalive_timeout_ms": 8000,
};

const PROCESS_ID = randomUUID();

export function defaultAddress(): string {
  return process.env.TRIFINGER_ADDRESS || `${DEFAULT_HOST}:${DEFAULT_PORT}`;
}

/** One connection to a server, whose calls are promises and whose failures are typed. */
export class Connection {
  readonly address: string;
  readonly #client: Client;
  readonly #options: ConnectOptions;
  #metadata: Metadata;
  #closed = false;

  constructor(address: string, options: ConnectOptions = {}) {
    if (!/^(\[[^\]]+\]|[^\s:/]+):\d{1,5}$/.test(address)) {
      throw new InvalidArgumentError(
        `"${address}" is not an address; use HOST:PORT, such as ${DEFAULT_HOST}:${DEFAULT_PORT}`,
      );
    }
    this.address = address;
    this.#options = options;
    this.#metadata = callMetadata(options);
    this.#metadata.set(PROCESS_HEADER, PROCESS_ID);
    this.#client = new Client(`dns:${address}`, channelCredentials(options), CHANNEL_OPTIONS);
  }

  /** For opening streams. Not a field, so that printing a client shows no token. */
  get metadata(): Metadata {
    return this.#metadata;
  }

  /** For opening streams. */
  get client(): Client {
    if (this.#closed)
      throw new ServerUnavailableError(`the connection to ${this.address} is closed; connect again`);
    return this.#client;
  }

  /** Has any other server process refuse the calls that use a run or an environment. An empty id undoes that. */
  tieTo(serverId: string): void {
    this.#metadata = this.#metadata.clone();
    if (serverId) this.#metadata.set(SERVER_HEADER, serverId);
    else this.#metadata.remove(SERVER_HEADER);
  }

  /** A new connection to the same server, with the same credentials. */
  again(): Connection {
    return new Connection(this.address, this.#options);
  }

  call<Request, Response>(
    method: MethodDefinition<Request, Response>,
    request: Request,
    { signal }: CallOptions = {},
  ): Promise<Response> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const { path, requestSerialize, responseDeserialize } = method;
      const cancel = (): void => call.cancel();
      const call = this.client.makeUnaryRequest(
        path,
        requestSerialize,
        responseDeserialize,
        request,
        this.#metadata,
        (error, response) => {
          signal?.removeEventListener("abort", cancel);
          if (!error) resolve(response as Response);
          else reject(signal?.aborted ? signal.reason : fromServiceError(error, this.address));
        },
      );
      signal?.addEventListener("abort", cancel);
    });
  }

  close(): void {
    this.#closed = true;
    this.#client.close();
  }
}
