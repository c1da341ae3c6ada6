import type { MethodDefinition } from "@grpc/grpc-js";
import { Connection } from "../client/connection.js";
import type { ConnectOptions } from "../client/credentials.js";
import { greet } from "../client/greeting.js";
import { blameAddressLimit } from "../common/address-space.js";
import { EnvironmentServiceService as Service } from "../gen/trifinger/v1/environment.js";
import { RobotServiceService as Robot } from "../gen/trifinger/v1/robot.js";

type Method = Exclude<keyof typeof Service, "streamSteps">;
export type RequestOf<Name extends Method> = ReturnType<(typeof Service)[Name]["requestDeserialize"]>;
export type ResponseOf<Name extends Method> = ReturnType<(typeof Service)[Name]["responseDeserialize"]>;

/** The environment service, wherever it runs. */
export interface Transport {
  call<Name extends Method>(
    name: Name,
    request: RequestOf<Name>,
    signal?: AbortSignal,
  ): Promise<ResponseOf<Name>>;
  takeOver(signal?: AbortSignal): Promise<void>;
  close(): Promise<void>;
}

/** Each call takes its own request and gives its own response, which the compiler cannot follow through a name. */
type Handler<Name extends Method, Rest extends unknown[]> = (
  request: RequestOf<Name>,
  ...rest: Rest
) => ResponseOf<Name>;

export interface Place extends ConnectOptions {
  /** `HOST:PORT` of a server. With none, the worlds are simulated in this process. */
  readonly address?: string;
  /** In-process only: modules with tasks of your own, as for `serve --env`. */
  readonly taskModules?: readonly string[];
}

export async function openTransport({ address, taskModules = [], ...options }: Place): Promise<Transport> {
  return address === undefined ? inProcess(taskModules) : remote(address, options);
}

async function remote(address: string, options: ConnectOptions): Promise<Transport> {
  const connection = new Connection(address, options);
  const { serverId } = await greet(connection).catch((error: unknown) => {
    connection.close();
    throw error;
  });
  connection.tieTo(serverId);
  return {
    call: <Name extends Method>(name: Name, request: RequestOf<Name>, signal?: AbortSignal) =>
      connection.call(
        Service[name] as unknown as MethodDefinition<RequestOf<Name>, ResponseOf<Name>>,
        request,
        { signal },
      ),
    takeOver: async (signal) => void (await connection.call(Robot.takeOver, {}, { signal })),
    close: async () => connection.close(),
  };
}

async function inProcess(taskPaths: readonly string[]): Promise<Transport> {
  const { localEnvironmentHost } = await import("./local-host.js");
  const host = await localEnvironmentHost(taskPaths);
  const client = { address: "this process", connected: true };
  return {
    async call<Name extends Method>(name: Name, request: RequestOf<Name>, signal?: AbortSignal) {
      signal?.throwIfAborted();
      try {
        return await (host[name] as unknown as Handler<Name, [typeof client]>).call(host, request, client);
      } catch (error) {
        throw blameAddressLimit(error);
      }
    },
    // These worlds are nobody else's.
    takeOver: async () => {},
    async close(): Promise<void> {
      await host.closeAllOf(client);
      await host.close();
    },
  };
}
