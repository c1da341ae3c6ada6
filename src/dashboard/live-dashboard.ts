import type { Client } from "../backend/run-control.js";
import type { ImageSource } from "../camera/frame-token.js";
import { DEFAULT_DASHBOARD_PORT, formatAddress } from "../common/address.js";
import { InvalidArgumentError, LimitExceededError, messageOf } from "../common/errors.js";
import type { Dashboard, DashboardContext } from "../server/dashboard-hook.js";
import { DemoRunner } from "./demo-runner.js";
import { imagesRoute } from "./images-route.js";
import { serveLiveStream } from "./live-stream.js";
import { collectMetrics } from "./metrics.js";
import { type Call, type Route, send, WebServer } from "./web-server.js";

const MAX_STREAMS = 16;

/** Serves a running robot's page and metrics, on the calling thread. It has no timer until a page is open. */
export async function openLiveDashboard(context: DashboardContext, cliPath: string): Promise<Dashboard> {
  const { host, tls, access, report } = context;
  const demo = new DemoRunner(context, cliPath);
  const routes = routesOf(context, demo);
  const server = new WebServer({ host, tls, routes, report, access });
  return {
    url: await listenOrMove(server, context),
    async close(): Promise<void> {
      demo.stop();
      server.close();
    },
  };
}

function routesOf(context: DashboardContext, demo: DemoRunner): Record<string, Route> {
  const { control } = context.frontend;
  let streams = 0;
  const button = (needs: Route["needs"], press: (call: Call) => void | Promise<void>): Route => ({
    needs,
    async handle(call): Promise<void> {
      await press(call);
      call.response.writeHead(204).end();
    },
  });
  /** For what costs work, which a stop must be able to overtake. */
  const inTurn = ({ needs, handle }: Route): Route => ({
    needs,
    async handle(call): Promise<void> {
      await context.frontend.waiters.turns?.next(context);
      await handle(call);
    },
  });
  return {
    "GET /api/stream": {
      needs: "read",
      async handle(call): Promise<void> {
        if (streams >= MAX_STREAMS) throw new LimitExceededError(`${MAX_STREAMS} pages are open; close one`);
        streams++;
        await serveLiveStream(context, demo, call).finally(() => streams--);
      },
    },
    "GET /api/images": inTurn(imagesRoute((world) => imagesOf(context, world))),
    "POST /api/stop": button("read", (call) => {
      // A demo that is still loading has no run for the stop to end, and would start one afterwards.
      demo.stop();
      return control.emergencyStop(clientOf(call), "the dashboard's button");
    }),
    "POST /api/reset": button("control", (call) => control.reset(clientOf(call))),
    "POST /api/demo": button("control", ({ token }) => demo.start(token)),
    "GET /metrics": inTurn({
      needs: "read",
      async handle({ response }): Promise<void> {
        const registry = collectMetrics(context);
        send(response, registry.contentType, await registry.metrics());
      },
    }),
  };
}

/** A private world has objects and cameras of its own. */
function imagesOf({ cameras, environments }: DashboardContext, world: string | null): ImageSource {
  const spec = world ? environments.about(Number.parseInt(world, 10))?.spec : undefined;
  return spec ? cameras.imagesIn(spec.scene, spec.rig) : cameras.images;
}

function clientOf({ request: { socket } }: Call): Client {
  return { address: formatAddress(socket.remoteAddress ?? "", socket.remotePort ?? 0), connected: true };
}

/** A second server on one machine should start, so only a port that was asked for is insisted on. */
async function listenOrMove(server: WebServer, { port, report }: DashboardContext): Promise<string> {
  try {
    return await server.listen(port ?? DEFAULT_DASHBOARD_PORT);
  } catch (error) {
    if (port !== undefined) {
      throw new InvalidArgumentError(`--dashboard-port: ${messageOf(error)}`, { cause: error });
    }
    const url = await server.listen(0);
    const message = `port ${DEFAULT_DASHBOARD_PORT} is taken, so the dashboard is on ${url}; choose one with --dashboard-port`;
    report({ level: "warn", code: "dashboard", message });
    return url;
  }
}
