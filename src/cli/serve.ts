import { Command, Option } from "commander";
import { PERIOD_US } from "../backend/link.js";
import { DEFAULT_HOST, DEFAULT_PORT } from "../robot/address.js";
import { LOOP_MODES, type LoopMode } from "../robot/status.js";
import { TRIFINGER_PRO } from "../robot/trifinger-pro.js";
import { RobotServer } from "../server/robot-server.js";
import { OBJECTS, type ObjectKind } from "../sim/plugin.js";
import { DRIVER_NAMES, openDriver } from "./drivers.js";
import { parseHost, parsePort } from "./options.js";

interface ServeOptions {
  readonly driver: string;
  readonly mode: LoopMode;
  readonly config?: string;
  readonly object: ObjectKind;
  readonly host: string;
  readonly port: number;
}

const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
/** npm passes a terminal's Ctrl-C on to its child, which so gets it twice. */
const SIGNAL_ECHO_MS = 200;

const HELP = `
Prints "listening on HOST:PORT" once the robot takes actions; logs go to standard error.
Ctrl-C parks the robot and exits. A second Ctrl-C cuts the torque at once.

Examples:
  trifinger serve                              the simulator, at 1 kHz
  trifinger serve --mode lockstep --port 0     as fast as the client goes, on a free port
  trifinger serve --driver ./my-simulator.js   your own simulator`;

export function serveCommand(): Command {
  return new Command("serve")
    .description("run the robot and serve it over gRPC")
    .option("--driver <name>", `${DRIVER_NAMES.join(", ")}, or the path of a plug-in module`, "sim")
    .addOption(
      new Option("--mode <mode>", "step by the clock, or when an action arrives")
        .choices(LOOP_MODES)
        .default("realtime"),
    )
    .option("--config <file>", "robot configuration in YAML (default: the TriFingerPro)")
    .addOption(
      new Option("--object <object>", "what lies in the simulated arena").choices(OBJECTS).default("cube"),
    )
    .option("--host <host>", "address to listen on", parseHost, DEFAULT_HOST)
    .option("--port <port>", "port to listen on; 0 picks a free one", parsePort, DEFAULT_PORT)
    .addHelpText("after", HELP)
    .action(serve);
}

async function serve(options: ServeOptions): Promise<void> {
  const { mode, host, port } = options;
  const config =
    options.config === undefined
      ? TRIFINGER_PRO
      : (await import("./read-file.js")).loadRobotConfig(options.config);
  // Smaller rigs have no arena.
  const object = config.jointCount === TRIFINGER_PRO.jointCount ? options.object : "none";
  const driver = await openDriver(options.driver, { config, object, periodS: PERIOD_US / 1e6 });
  const server = new RobotServer(driver, { config, mode, host, port });

  let signalledAtMs = -Infinity;
  for (const signal of STOP_SIGNALS) {
    process.on(signal, () => {
      if (performance.now() - signalledAtMs < SIGNAL_ECHO_MS) return;
      signalledAtMs = performance.now();
      server.stop();
    });
  }
  // A program that started this server with an IPC channel does not leave it behind, however it ends.
  process.on("disconnect", () => server.stop());
  process.channel?.unref();

  await server.run((address) => console.log(`listening on ${address}`));
}
