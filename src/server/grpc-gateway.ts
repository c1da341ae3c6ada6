import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { Server, ServerCredentials, type ServerOptions } from "@grpc/grpc-js";
import { HealthImplementation } from "grpc-health-check";
import { objectsAt } from "../backend/driver.js";
import { createFrontend } from "../backend/frontend.js";
import type { Link } from "../backend/link.js";
import type { Engine } from "../backend/waiters.js";
import { Cameras } from "../camera/cameras.js";
import { defaultRig } from "../camera/rig.js";
import { CameraServiceService } from "../gen/trifinger/v1/camera.js";
import { KinematicsServiceService } from "../gen/trifinger/v1/kinematics.js";
import { MotionServiceService } from "../gen/trifinger/v1/motion.js";
import { RobotServiceService } from "../gen/trifinger/v1/robot.js";
import type { LoopMode } from "../robot/status.js";
import { Catalogue } from "../worlds/spec/catalogue.js";
import { PrivateWorlds, robotWorlds } from "../worlds/world-factory.js";
import { Access, type TlsFiles } from "./access/access.js";
import { Connections } from "./access/connections.js";
import { Gatekeeper } from "./access/gatekeeper.js";
import { turnTaking } from "./access/turn-taking.js";
import { loadDashboard } from "./dashboard-hook.js";
import { Diagnostics } from "./diagnostics.js";
import { DEFAULT_MAX_CONNECTIONS, type Gateway, type GatewayOptions } from "./gateway.js";
import { listen } from "./listen.js";
import { createLog } from "./log.js";
import { Recorder } from "./recorder/recorder.js";
import type { ServiceContext } from "./services/calls.js";
import { cameraService } from "./services/camera-service.js";
import { EnvironmentHost } from "./services/environment-host.js";
import { ENVIRONMENT_SERVICE, environmentService } from "./services/environment-service.js";
import { kinematicsService } from "./services/kinematics-service.js";
import { motionService } from "./services/motion-service.js";
import { addReflection } from "./services/reflection.js";
import { robotService } from "./services/robot-service.js";
import { CubeTracking } from "./tracking/cube-tracking.js";

const HEALTH_NAMES = [
  "",
  "trifinger.v1.RobotService",
  "trifinger.v1.CameraService",
  "trifinger.v1.KinematicsService",
  "trifinger.v1.MotionService",
  "trifinger.v1.EnvironmentService",
];
/** Time for the last refusals to reach their clients. */
const CLOSE_GRACE_MS = 50;

const CHANNEL_OPTIONS: Record<LoopMode, ServerOptions> = {
  // A silent controller is noticed within the sum of the two.
  realtime: { "grpc.keepalive_time_ms": 250, "grpc.keepalive_timeout_ms": 600 },
  // Nothing moves meanwhile, so a client may sit in a debugger. TCP keepalive finds a machine that has gone.
  // The size holds the saved states of as many worlds as a server can have; gRPC's own 4 MiB holds any batch.
  lockstep: { "grpc.max_receive_message_length": 512 * 2 ** 20 },
};

/** Serves a link over gRPC, on the calling thread. */
export async function openGrpcGateway(link: Link, engine: Engine, options: GatewayOptions): Promise<Gateway> {
  const diagnostics = new Diagnostics(createLog());
  const { report } = diagnostics;
  const frontend = createFrontend(link, engine, report);
  const connections = new Connections(options.maxConnections ?? DEFAULT_MAX_CONNECTIONS);
  const { driver, taskPaths, workers, rig = defaultRig(link.config) } = options;
  const cameras = new Cameras(rig, link.config, frontend.steps.published, report, link.traits.scene);
  const context: ServiceContext = {
    frontend,
    access: new Access(options.tokens),
    cameras,
    connections,
    diagnostics,
    report,
    recordingStatus: () => recorder?.status,
  };
  const tracking = options.track && (await CubeTracking.start(frontend, rig, options.track, report));

  const { physics, boardNoise } = options;
  const source = {
    config: link.config,
    rig,
    driver,
    hardware: link.traits.hardware,
    objects: objectsAt(link.traits),
    taskPaths,
    physics,
    boardNoise,
  };
  // Private worlds have no tracker.
  const hasRobotWorld = link.mode === "realtime" || tracking;
  const environments = new EnvironmentHost(
    await Catalogue.load(source),
    hasRobotWorld
      ? robotWorlds(frontend, driver, cameras.images)
      : new PrivateWorlds(source, workers, report),
    cameras,
    hasRobotWorld && options.record ? (event) => recorder?.addEvent(event) : undefined,
  );

  // In lockstep mode the robot stands still whenever this thread is busy, so a stop has nothing to overtake.
  const interceptors = link.mode === "realtime" ? [turnTaking(context)] : [];
  const server = new Server({ ...CHANNEL_OPTIONS[link.mode], "grpc.enable_channelz": 0, interceptors });
  const gate = new Gatekeeper(server, context);
  gate.addService(RobotServiceService, robotService(context));
  gate.addService(CameraServiceService, cameraService(context, tracking));
  gate.addService(KinematicsServiceService, kinematicsService(context));
  gate.addService(MotionServiceService, motionService(context));
  gate.addService(ENVIRONMENT_SERVICE, environmentService(context, environments, options));
  const health = new HealthImplementation();
  const setServing = (serving: boolean): void => {
    for (const name of HEALTH_NAMES) health.setStatus(name, serving ? "SERVING" : "NOT_SERVING");
  };
  setServing(false);
  health.addToServer(gate);
  addReflection(gate);

  // We accept the connections ourselves, to learn when one closes.
  const injector = server.createConnectionInjector(credentialsFor(options.tls));
  const listener = createServer(
    { noDelay: true, keepAlive: true, keepAliveInitialDelay: 30_000 },
    (socket) => {
      connections.add(socket);
      injector.injectConnection(socket);
    },
  );

  const recorder = options.record && (await Recorder.start(context, engine, options.record, physics));
  const giveUp = async (error: unknown): Promise<never> => {
    listener.close();
    await Promise.all([recorder?.discard(), tracking?.close()]);
    throw error;
  };
  const { host, tls } = options;
  const address = await listen(listener, host, options.port).catch(giveUp);
  const served = { ...context, environments, host, tls, address };
  const dashboard = await loadDashboard(options.dashboard, served).catch(giveUp);

  return {
    endpoints: { address, dashboardUrl: dashboard?.url },
    report,
    setServing,
    async close(): Promise<string | undefined> {
      listener.close();
      await dashboard?.close();
      frontend.waiters.poll();
      await sleep(CLOSE_GRACE_MS);
      server.forceShutdown();
      connections.destroyAll();
      const [, recordingFault] = await Promise.all([
        environments.close(),
        recorder?.close(),
        tracking?.close(),
      ]);
      return recordingFault;
    },
  };
}

function credentialsFor(tls: TlsFiles | undefined): ServerCredentials {
  if (!tls) return ServerCredentials.createInsecure();
  return ServerCredentials.createSsl(null, [
    { cert_chain: Buffer.from(tls.cert), private_key: Buffer.from(tls.key) },
  ]);
}
