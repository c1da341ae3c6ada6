import { createInterface } from "node:readline";
import { Command } from "commander";
import { systemClock } from "../../backend/clock.js";
import { EmulatedRobot } from "../../can/emulator/emulated-robot.js";
import { FAULT_HELP, runFaultCommand } from "../../can/emulator/fault-commands.js";
import { exclusive, type Log, lossy, runStandalone } from "../../can/emulator/standalone.js";
import { interfaceExists, SocketCanBus } from "../../can/socketcan-bus.js";
import { busNames } from "../../can/wiring.js";
import { InvalidArgumentError, messageOf, RobotBusyError } from "../../common/errors.js";
import { physicsFrom } from "../../config/physics-file.js";
import { pluginContext } from "../../sim/plugin.js";
import {
  configOption,
  loadObjects,
  loadRobot,
  objectOption,
  type RobotFlags,
  robotOption,
} from "../options.js";
import { onStopRequest } from "../signals.js";
import { addSimulationFlags, boardNoiseOf, loadPhysics, type SimulationFlags } from "../simulation-flags.js";

const HELP = `
Prints "emulating on INTERFACES" once the boards have power; logs go to standard error.
Type these on standard input. Boards, joints and sensors count from 0.
${FAULT_HELP}`;

const log: Log = (message) => console.error(`${new Date().toTimeString().slice(0, 8)} ${message}`);

export function emulateCommand(): Command {
  return addSimulationFlags(new Command("emulate"))
    .description("play the robot's boards and sensors on virtual CAN interfaces")
    .addOption(configOption())
    .addOption(robotOption())
    .addOption(objectOption())
    .addHelpText("after", HELP)
    .action(emulate);
}

async function emulate(options: { object?: string } & RobotFlags & SimulationFlags): Promise<void> {
  const [config, model] = await loadRobot(options);
  if (model) log(model.message);
  const physics = await loadPhysics(options.physics, config);
  const names = busNames(config);
  requireInterfaces(names);
  const stop = new AbortController();
  const buses = names.map((name) =>
    exclusive(lossy(new SocketCanBus(name), log), (error) => stop.abort(error)),
  );
  const { createMechanism } = await import("../../can/emulator/emulated-driver.js");
  const simulator = await createMechanism({
    ...pluginContext(
      config,
      (await loadObjects(options.object)) ?? "cube",
      ({ message }) => log(message),
      true,
    ),
    physics: physics && physicsFrom(physics),
  });
  const robot = new EmulatedRobot(
    config,
    simulator,
    (name) => buses[names.indexOf(name)],
    boardNoiseOf(options),
  );

  onStopRequest(() => stop.abort());
  const keyboard = createInterface(process.stdin).on("line", (line) => {
    try {
      if (line.trim() !== "") console.log(runFaultCommand(robot, line));
    } catch (error) {
      console.error(`error: ${messageOf(error)}`);
    }
  });
  console.log(`emulating on ${names.join(", ")}`);
  try {
    await runStandalone(robot, { config, clock: systemClock, log, signal: stop.signal });
    if (stop.signal.reason instanceof RobotBusyError) throw stop.signal.reason;
  } finally {
    keyboard.close();
    for (const bus of buses) bus.close();
    simulator.close?.();
  }
}

function requireInterfaces(names: readonly string[]): void {
  const missing = names.filter((name) => !interfaceExists(name));
  if (missing.length === 0) return;
  const commands = missing.map((name) => `\n  sudo ip link add ${name} up type vcan`).join("");
  throw new InvalidArgumentError(
    `there is no interface ${missing.join(", ")}; make virtual ones with\n  sudo modprobe vcan${commands}`,
  );
}
