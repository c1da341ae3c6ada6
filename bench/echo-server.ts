import { promisify } from "node:util";
import { type handleUnaryCall, Server, ServerCredentials } from "@grpc/grpc-js";

/** The least that a gRPC call can cost: bytes in, the same bytes out. */
export async function startEchoServer(): Promise<{ address: string; stop(): void }> {
  const same = (bytes: Buffer): Buffer => bytes;
  const echo: handleUnaryCall<Buffer, Buffer> = (call, respond) => respond(null, call.request);
  const server = new Server({ "grpc.enable_channelz": 0 });
  server.register("/bench.Echo/Echo", echo, same, same, "unary");
  const port = await promisify(server.bindAsync.bind(server))(
    "127.0.0.1:0",
    ServerCredentials.createInsecure(),
  );
  return { address: `127.0.0.1:${port}`, stop: () => server.forceShutdown() };
}
