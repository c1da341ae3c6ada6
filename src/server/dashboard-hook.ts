/** The dashboard runs on the gateway's thread, but is built on top of the server. So the CLI names its module. */

import type { TlsFiles } from "./access/access.js";
import type { ServiceContext } from "./services/calls.js";
import type { EnvironmentHost } from "./services/environment-host.js";

export interface DashboardOptions {
  /** Of a module that exports an `OpenDashboard` as `openDashboard`. */
  readonly moduleUrl: string;
  /** Default: the usual port, or a free one if that is taken. */
  readonly port?: number;
}

export interface DashboardContext extends ServiceContext {
  readonly environments: EnvironmentHost;
  readonly tls?: TlsFiles;
  readonly host: string;
  readonly port?: number;
  /** `HOST:PORT` of gRPC. */
  readonly address: string;
}

export interface Dashboard {
  readonly url: string;
  close(): Promise<void>;
}

export type OpenDashboard = (context: DashboardContext) => Promise<Dashboard>;

export async function loadDashboard(
  options: DashboardOptions | undefined,
  context: Omit<DashboardContext, "port">,
): Promise<Dashboard | undefined> {
  if (!options) return undefined;
  const { openDashboard }: { openDashboard: OpenDashboard } = await import(options.moduleUrl);
  return openDashboard({ ...context, port: options.port });
}
