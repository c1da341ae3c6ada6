import type { EventEmitter } from "node:events";
import type {
  Metadata,
  Server,
  ServiceDefinition,
  StatusObject,
  UntypedServiceImplementation,
} from "@grpc/grpc-js";
import type { Client } from "../../backend/run-control.js";
import { LimitExceededError, PermissionDeniedError, UnauthenticatedError } from "../../common/errors.js";
import { requireThisServer } from "../server-id.js";
import type { ServiceContext } from "../services/calls.js";
import { toStatus } from "../services/refusals.js";
import { type Access, bearerToken } from "./access.js";
import { withGuardedDecoding } from "./guarded-decoding.js";

const MAX_STREAMS = 512;
const MAX_CALLS_PER_CONNECTION = 1024;

/** Says only whether the server is up, and those who ask that rarely hold a token. */
const PUBLIC = "/grpc.health.v1.Health/Check";
export const EMERGENCY_STOP = "/trifinger.v1.RobotService/EmergencyStop";
/** What a client asks on connecting, and so before an emergency stop. */
export const GREETING = "/trifinger.v1.RobotService/DescribeRobot";
/**
 * What the read-only token may call. Anything else, new calls included, takes the control token.
 * `Control` checks its appends itself.
 */
const READ_ONLY =
  /^\/grpc\.|^\/trifinger\.v1\.(KinematicsService\/|\w+\/(Describe|Get|List|Watch)[A-Z]|RobotService\/(Control|EmergencyStop)$)/;

interface Call extends EventEmitter {
  readonly metadata: Metadata;
  getPeer(): string;
}
type Handler = (call: Call, respond?: (status: StatusObject) => void) => void;

/** Throws unless the call's token allows this much. */
export function requireRole(access: Access, { metadata }: Pick<Call, "metadata">, control: boolean): void {
  if (access.open) return;
  const token = bearerToken(metadata.get("authorization")[0]);
  const role = access.roleOf(token);
  if (role === undefined) {
    const problem =
      token === undefined ? "this server needs a token" : "this server does not know that token";
    throw new UnauthenticatedError(`${problem}; set TRIFINGER_TOKEN, or pass it as the token option`);
  }
  if (control && role !== "control")
    throw new PermissionDeniedError("the read-only token cannot do this; use the control token");
}

/** Stands in front of every service: checks tokens, and bounds what clients can make the server hold. */
export class Gatekeeper implements Pick<Server, "addService"> {
  readonly #server: Server;
  readonly #context: ServiceContext;
  readonly #callsOf = new WeakMap<Client, { count: number }>();
  readonly #streams = { count: 0 };

  constructor(server: Server, context: ServiceContext) {
    this.#server = server;
    this.#context = context;
  }

  addService(service: ServiceDefinition, implementation: UntypedServiceImplementation): void {
    const guarded = Object.entries(service).map(([name, { path, originalName, responseStream }]) => {
      const handle = (implementation[name] ?? implementation[originalName ?? ""]) as Handler;
      const needsControl = !READ_ONLY.test(path);
      const guard: Handler = (call, respond) => {
        try {
          if (path !== PUBLIC) requireRole(this.#context.access, call, needsControl);
          requireThisServer(path, call.metadata);
          // However busy the server is, the robot can be stopped.
          if (path !== EMERGENCY_STOP) {
            if (path !== PUBLIC) this.#admitConnection(call, path);
            this.#admitCall(call, responseStream && !path.endsWith("/Control"));
          }
        } catch (error) {
          const status = toStatus(error, this.#context.report);
          if (respond) respond(status);
          else call.emit("error", status);
          return;
        }
        handle.call(implementation, call, respond);
      };
      return [name, guard];
    });
    this.#server.addService(
      withGuardedDecoding(service, this.#context.frontend.link.mode),
      Object.fromEntries(guarded),
    );
  }

  #admitConnection(call: Call, path: string): void {
    const { connections } = this.#context;
    if (connections.admit(call) || path === GREETING) return;
    throw new LimitExceededError(
      `the server is at its limit of ${connections.limit} connections; close some, or raise --max-connections`,
    );
  }

  /** Control streams count only against their own connection, so that observers cannot lock a controller out. */
  #admitCall(call: Call, isStream: boolean): void {
    const client = this.#context.connections.clientOf(call);
    const calls = this.#callsOf.get(client) ?? { count: 0 };
    this.#callsOf.set(client, calls);
    if (calls.count >= MAX_CALLS_PER_CONNECTION) {
      throw new LimitExceededError(
        `this connection already has ${MAX_CALLS_PER_CONNECTION} calls waiting; await some first`,
      );
    }
    if (isStream && this.#streams.count >= MAX_STREAMS) {
      throw new LimitExceededError(`the server already has ${MAX_STREAMS} streams open; close some first`);
    }
    calls.count++;
    this.#streams.count += Number(isStream);
    // gRPC says this of every call as it ends, however it ends.
    call.once("cancelled", () => {
      calls.count--;
      this.#streams.count -= Number(isStream);
    });
  }
}
