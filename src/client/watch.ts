import { once } from "node:events";
import type { ClientReadableStream, MethodDefinition, ServiceError } from "@grpc/grpc-js";
import type { CallOptions, Connection } from "./connection.js";
import { fromServiceError } from "./errors.js";

/**
 * Opens a server stream, and settles once the server has taken it up, so that nothing later is missed.
 * Leaving the iterator cancels the stream.
 */
export async function watch<Request, Response>(
  connection: Connection,
  { path, requestSerialize, responseDeserialize }: MethodDefinition<Request, Response>,
  request: Request,
  { signal }: CallOptions = {},
): Promise<AsyncGenerator<Response, void>> {
  signal?.throwIfAborted();
  const stream: ClientReadableStream<Response> = connection.client.makeServerStreamRequest(
    path,
    requestSerialize,
    responseDeserialize,
    request,
    connection.metadata,
  );
  const cancel = (): void => stream.cancel();
  const explain = (error: unknown): unknown =>
    signal?.aborted ? signal.reason : fromServiceError(error as ServiceError, connection.address);
  signal?.addEventListener("abort", cancel);
  stream.on("status", () => signal?.removeEventListener("abort", cancel));
  // Keeps a failure for the iterator, which may not have started yet.
  stream.on("error", (error) => stream.destroy(error));
  await once(stream, "metadata").catch((error: unknown) => Promise.reject(explain(error)));

  return (async function* (): AsyncGenerator<Response, void> {
    try {
      yield* stream;
    } catch (error) {
      throw explain(error);
    } finally {
      cancel();
    }
  })();
}
