import { Command, Option } from "commander";
import { DEFAULT_DASHBOARD_PORT, DEFAULT_HOST, DEFAULT_PORT } from "../common/address.js";
import { InvalidArgumentError } from "../common/errors.js";
import { physicsFrom } from "../config/physics-file.js";
import { DRIVER_NAMES, openDriver } from "../drivers/open-driver.js";
import { LOOP_MODES, type LoopMode } from "../robot/status.js";
import type { DashboardOptions } from "../server/dashboard-hook.js";
import { RobotServer } from "../server/robot-server.js";
import { pluginContext } from "../sim/plugin.js";
import { addNetworkFlags, exposureWarning, loadSecurity, type NetworkFlags } from "./network.js";
import {
  configOption,
  loadObjects,
  loadRobot,
  objectOption,
  parseCount,
  parseHost,
  parsePort,
  type RobotFlags,
  robotOption,
} from "./options.js";
import { onStopRequest } from "./signals.js";
import { addSimulationFlags, boardNoiseOf, loadPhysics, type SimulationFlags } from "./simulation-flags.js";
import { addTrackingFlags, type TrackingFlags, trackedColors } from "./track/flags.js";

interface ServeOptions extends NetworkFlags, RobotFlags, SimulationFlags, TrackingFlags {
  readonly driver: string;
  readonly mode: LoopMode;
  readonly object?: string;
  readonly cameraCalibration?: string;
  readonly port: number;
  readonly dashboard: boolean;
  readonly dashboardPort?: number;
  readonly env?: string[];
  readonly workers?: number;
  readonly sharedMemory?: string;
  readonly parentSocket?: number;
  readonly record?: string;
  readonly recordImages?: boolean;
  readonly untilStdinCloses?: boolean;
}

const HELP = `
Prints "listening on HOST:PORT" once the robot takes actions, then "dashboard on URL".
Logs go to standard error.
Ctrl-C parks the robot and exits. A second Ctrl-C cuts the torque at once.

Examples:
  trifinger serve                              the simulator, at 1 kHz
  trifinger serve --mode lockstep --port 0     as fast as the client goes, on a free port
  trifinger serve --robot edu                  a simulated TriFingerEdu
  trifinger serve --object cuboid              another object than the cube
  trifinger serve --driver can-emulated        the real CAN driver on emulated boards
  trifinger serve --driver can --config r.yml  the real robot
  trifinger serve --driver ./my-simulator.js   your own simulator`;

export function serveCommand(): Command {
  const command = new Command("serve")
    .description("run the robot and serve it over gRPC")
    .option("--driver <name>", `${DRIVER_NAMES.join(", ")}, or the path of a plug-in module`, "sim")
    .addOption(
      new Option("--mode <mode>", "step by the clock, or when an action arrives")
        .choices(LOOP_MODES)
        .default("realtime"),
    )
    .addOption(configOption())
    .addOption(robotOption())
    .addOption(objectOption())
    .option(
      "--camera-calibration <folder>",
      "the three cameras' calibration files (default: an idealised rig)",
    )
    .option("--host <host>", "address to listen on", parseHost, DEFAULT_HOST)
    .option("--port <port>", "port to listen on; 0 picks a free one", parsePort, DEFAULT_PORT)
    .option(
      "--dashboard-port <port>",
      `port of the dashboard and /metrics (default: ${DEFAULT_DASHBOARD_PORT})`,
      parsePort,
    )
    .addOption(new Option("--no-dashboard", "serve neither").conflicts("dashboardPort"))
    .option("--env <module>", "add a task of your own; may be repeated", (path, paths?: string[]) => [
      ...(paths ?? []),
      path,
    ])
    .option(
      "--workers <count>",
      "threads for environments' worlds (default: one per core, if ulimit -v allows)",
      parseCount,
    )
    .option("--record <file>", "record every step to a new MCAP file")
    .option("--record-images", "record the cameras' images too, which triples the file's size")
    .option("--until-stdin-closes", "stop when standard input ends, so as not to outlive a parent process")
    .addOption(new Option("--shared-memory <file>", "a parent process's memory for steps").hideHelp())
    .addOption(
      new Option("--parent-socket <descriptor>", "its socket for steps").argParser(Number).hideHelp(),
    )
    .addHelpText("after", HELP)
    .action(serve);
  return addNetworkFlags(addTrackingFlags(addSimulationFlags(command)));
}

async function serve(options: ServeOptions): Promise<void> {
  const { mode, host, port, driver, env: taskPaths = [], workers } = options;
  const dashboard = dashboardOf(options);
  const security = loadSecurity(options);
  const warning = exposureWarning(host, security);
  const { record: path, recordImages: images = false } = options;
  if (images && path === undefined) throw new InvalidArgumentError("--record-images needs --record FILE");
  const record = path === undefined ? undefined : { path, images };
  const [config, model] = await loadRobot(options);
  const physics = await loadPhysics(options.physics, config);
  const objects = (await loadObjects(options.object)) ?? (options.track === "cuboid" ? "cuboid" : "cube");
  const boardNoise = boardNoiseOf(options);
  if (boardNoise && driver !== "can-emulated")
    throw new InvalidArgumentError("--encoder-noise and --velocity-noise need --driver can-emulated");
  const { cameraCalibration: folder } = options;
  const cameras =
    folder === undefined ? undefined : (await import("./calibration-folder.js")).loadCameraRig(folder);
  const server = await RobotServer.create(
    {
      config,
      mode,
      objects,
      host,
      port,
      driver,
      physics,
      boardNoise,
      taskPaths,
      workers,
      sharedMemory: mode === "lockstep" ? options.sharedMemory : undefined,
      parentSocket: mode === "lockstep" ? options.parentSocket : undefined,
      record,
      dashboard,
      rig: cameras?.rig,
      track: await trackedColors(options, objects),
      ...security,
      maxConnections: options.maxConnections,
    },
    (report) => {
      if (warning) report({ level: "warn", code: "exposure", message: warning });
      if (model) report(model);
      if (cameras)
        report({
          level: "info",
          code: "progress",
          message: `camera calibration: ${cameras.paths.join(", ")}`,
        });
      const context = pluginContext(config, objects, report, mode === "realtime");
      return openDriver(driver, { ...context, physics: physics && physicsFrom(physics), boardNoise });
    },
  );
  onStopRequest(() => server.stop());
  if (options.untilStdinCloses) process.stdin.on("end", () => server.stop()).resume();
  try {
    await server.run(({ address, dashboardUrl }) => {
      console.log(`listening on ${address}`);
      if (dashboardUrl) console.log(`dashboard on ${dashboardUrl}`);
    });
  } finally {
    if (options.untilStdinCloses) process.stdin.destroy();
  }
}

function dashboardOf({ dashboard, dashboardPort, port }: ServeOptions): DashboardOptions | undefined {
  if (!dashboard) return undefined;
  const moduleUrl = new URL("./dashboard-entry.js", import.meta.url).href;
  return { moduleUrl, port: dashboardPort ?? (port === 0 ? 0 : undefined) };
}
