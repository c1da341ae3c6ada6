import type { CameraRig } from "../camera/rig.js";
import type { PhysicsKeys } from "../config/physics-file.js";
import type { Report } from "../robot/status.js";
import type { BoardNoise } from "../sim/plugin.js";
import type { CubeColors } from "../tracking/cube-colors.js";
import type { TlsFiles, Tokens } from "./access/access.js";
import type { DashboardOptions } from "./dashboard-hook.js";

export interface RecordOptions {
  /** Must not exist yet. */
  readonly path: string;
  /** Whether to keep camera frames' pixels too. */
  readonly images: boolean;
}

/** How long a slow disk may take over the end of a recording, once the motors are off. */
export const RECORDING_CLOSE_MS = 10_000;

export const DEFAULT_MAX_CONNECTIONS = 1024;

export interface GatewayOptions {
  readonly host: string;
  /** 0 picks a free port. */
  readonly port: number;
  /** With none, everyone may control the robot. */
  readonly tokens?: Tokens;
  readonly tls?: TlsFiles;
  /** Default: `DEFAULT_MAX_CONNECTIONS`. */
  readonly maxConnections?: number;
  readonly dashboard?: DashboardOptions;
  /** As `--driver`: each private world gets one. */
  readonly driver: string;
  /** What the driver was given, for private worlds and the recording's header. */
  readonly physics?: PhysicsKeys;
  readonly boardNoise?: BoardNoise;
  /** Modules with users' tasks. */
  readonly taskPaths: readonly string[];
  /** Default: the idealised one. */
  readonly rig?: CameraRig;
  /** The colours of a cube to track in the cameras' images, if any. */
  readonly track?: CubeColors;
  /** Threads for private worlds. Default: one per core. */
  readonly workers?: number;
  /** A file through which the parent process may pass environments' steps. */
  readonly sharedMemory?: string;
  /** The descriptor of a socket on which it may ask for them. */
  readonly parentSocket?: number;
  /** Where to record the robot, if anywhere. */
  readonly record?: RecordOptions;
}

/** Where the server can be reached. */
export interface Endpoints {
  /** `HOST:PORT`. */
  readonly address: string;
  readonly dashboardUrl?: string;
}

/** The side of the server that faces clients and the log, as the control loop's thread sees it. */
export interface Gateway {
  readonly endpoints: Endpoints;
  readonly report: Report;
  /** Sets what the health service answers. */
  setServing(serving: boolean): void;
  /** Settles with what is wrong with the recording, if anything is. */
  close(): Promise<string | undefined>;
}
