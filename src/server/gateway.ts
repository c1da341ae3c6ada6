import type { CameraRig } from "../camera/rig.js";
import type { Report } from "../robot/status.js";
import type { TlsFiles, Tokens } from "./access.js";

export interface GatewayOptions {
  readonly host: string;
  /** 0 picks a free port. */
  readonly port: number;
  /** With none, everyone may control the robot. */
  readonly tokens?: Tokens;
  readonly tls?: TlsFiles;
  /** As `--driver`: each private world gets one. */
  readonly driver: string;
  /** Modules with users' tasks. */
  readonly taskPaths: readonly string[];
  /** Default: the idealised one. */
  readonly rig?: CameraRig;
  /** Threads for private worlds. Default: one per core. */
  readonly workers?: number;
}

/** The side of the server that faces clients and the log, as the control loop's thread sees it. */
export interface Gateway {
  /** `HOST:PORT`. */
  readonly address: string;
  readonly report: Report;
  /** Sets what the health service answers. */
  setServing(serving: boolean): void;
  close(): Promise<void>;
}
