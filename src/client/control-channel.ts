import type { ClientDuplexStream, ServiceError } from "@grpc/grpc-js";
import { type ControlRequest, type ControlResponse, RobotServiceService } from "../gen/trifinger/v1/robot.js";
import type { CallOptions, Connection } from "./connection.js";
import { fromRefusal, fromServiceError } from "./errors.js";

interface Pending {
  resolve(response: ControlResponse): void;
  reject(error: unknown): void;
}

/** Requests and their responses over one `Control` stream, which opens on first use and again after a failure. */
export class ControlChannel {
  readonly #connection: Connection;
  readonly #pending = new Map<number, Pending>();
  #stream: ClientDuplexStream<ControlRequest, ControlResponse> | undefined;
  #lastId = 0;

  constructor(connection: Connection) {
    this.#connection = connection;
  }

  async request(
    request: Omit<ControlRequest, "id" | "keepRun">,
    { signal }: CallOptions = {},
  ): Promise<ControlResponse> {
    signal?.throwIfAborted();
    this.#stream ??= this.#open();
    const stream = this.#stream;
    this.#lastId = (this.#lastId + 1) >>> 0;
    const id = this.#lastId;
    const giveUp = (): void => {
      this.#pending.get(id)?.reject(signal?.reason);
      stream.write({ id, keepRun: false, cancel: true });
    };
    signal?.addEventListener("abort", giveUp);
    try {
      return await new Promise((resolve, reject) => {
        this.#pending.set(id, { resolve, reject });
        stream.write({ id, keepRun: false, ...request });
      });
    } finally {
      this.#pending.delete(id);
      signal?.removeEventListener("abort", giveUp);
    }
  }

  close(): void {
    this.#stream?.cancel();
    this.#stream = undefined;
  }

  #open(): ClientDuplexStream<ControlRequest, ControlResponse> {
    const { path, requestSerialize, responseDeserialize } = RobotServiceService.control;
    const { client, metadata } = this.#connection;
    const stream = client.makeBidiStreamRequest(path, requestSerialize, responseDeserialize, metadata);
    stream.on("data", (response: ControlResponse) => {
      const pending = this.#pending.get(response.id);
      if (response.refusal) pending?.reject(fromRefusal(response.refusal));
      else pending?.resolve(response);
    });
    stream.on("error", (error: ServiceError) => {
      this.#stream = undefined;
      for (const pending of this.#pending.values())
        pending.reject(fromServiceError(error, this.#connection.address));
    });
    return stream;
  }
}
