import { createInterface } from "node:readline";
import { Command, Option } from "commander";
import type { Procedure } from "../../backend/driver.js";
import { measureHomeOffsets, type Operator } from "../../can/calibration.js";
import type { CanDriver } from "../../can/can-driver.js";
import { homesOnEndStops } from "../../can/homing-plan.js";
import { InvalidArgumentError } from "../../common/errors.js";
import { openCanDriver } from "../../drivers/open-driver.js";
import { createAction } from "../../robot/action.js";
import type { RobotConfig } from "../../robot/config.js";
import type { Report } from "../../robot/status.js";
import { requestScheduling } from "../../server/scheduling.js";
import { type PluginContext, pluginContext } from "../../sim/plugin.js";
import { loadConfig } from "../options.js";
import { onStopRequest } from "../signals.js";

interface CalibrateOptions {
  readonly config: string;
  readonly driver: "can" | "can-emulated";
  readonly yes?: boolean;
}

const ALIGNMENT = `After power-on the motors align, which may turn them, at 3 A whatever max_current_A is. The joints must
be free and unloaded for that, or the motors stay weak until their boards are switched off and on.`;

const HELP = `
${ALIGNMENT}

Once the motors have aligned, it asks you to hold the joints at the pose that should read zero, and then to
put them where homing starts and let go. It homes, switches the motors off, and prints a home_offset_rad
line for you to paste into the file.

With --yes it asks nothing: the joints must stay at the zero pose while limp, and homing starts from there.`;

const report: Report = ({ level, message }) => {
  // An error ends the calibration, and is printed then.
  if (level === "info" || level === "warn") console.error(message);
};

export function calibrateCommand(): Command {
  return new Command("calibrate")
    .description("measure home_offset_rad; the robot moves as it homes")
    .requiredOption("--config <file>", "robot configuration in YAML, which is not changed")
    .addOption(new Option("--driver <name>", "the boards").choices(["can", "can-emulated"]).default("can"))
    .option("--yes", "the joints are at the zero pose, and nobody is in their way")
    .addHelpText("after", HELP)
    .action(calibrate);
}

async function calibrate({ config: path, driver: name, yes }: CalibrateOptions): Promise<void> {
  const config = await loadConfig(path);
  if (config.hardware.homingMethod === "none") {
    throw new InvalidArgumentError(
      `${path}: homing_method is none, which uses no offsets; choose another method`,
    );
  }
  if (!yes && !process.stdin.isTTY) {
    throw new InvalidArgumentError(
      "calibration moves the robot; run it on a terminal, or put the joints at the zero pose and pass --yes",
    );
  }
  const interruption = new AbortController();
  const { signal } = interruption;
  onStopRequest(() => interruption.abort());
  // Open from the start, so that an early Enter is dropped, and not taken for an answer.
  const keyboard = yes ? undefined : createInterface(process.stdin).on("close", () => interruption.abort());

  function* ask(request: string): Procedure {
    if (!keyboard) return;
    let answered = false;
    keyboard.once("line", () => {
      answered = true;
    });
    console.error(`\n${request}`);
    for (const limp = createAction(config.jointCount); !answered; ) yield limp;
  }
  const user: Operator = {
    *freeJoints() {
      console.error(ALIGNMENT);
      yield* ask("Free the joints, take your hands away, and press Enter.");
    },
    placeAtZero: () =>
      ask("The joints are limp. Hold them at the pose that should read zero, and press Enter."),
    placeForHoming: () =>
      ask(`Put them ${describeStart(config)}, take your hands away, and press Enter. THE ROBOT WILL MOVE.`),
  };

  try {
    const { driver, operator } = await open(name, pluginContext(config, "none", report), user);
    const mode = yes && driver.traits.lockstep ? "lockstep" : "realtime";
    if (mode === "realtime") requestScheduling(config.timing, report);
    const offsetsRad = await measureHomeOffsets(driver, { config, mode, operator, report, signal });
    console.error(`The motors are off. Put this line in ${path}:`);
    console.log(`home_offset_rad: [${offsetsRad.map((rad) => rad.toFixed(4)).join(", ")}]`);
  } finally {
    keyboard?.close();
  }
}

function describeStart(config: RobotConfig): string {
  return homesOnEndStops(config) ? "at their rest pose" : "where they will be whenever the server starts";
}

async function open(
  name: CalibrateOptions["driver"],
  context: PluginContext,
  user: Operator,
): Promise<{ driver: CanDriver; operator: Operator }> {
  if (name === "can") return { driver: await openCanDriver(context), operator: user };
  const { createEmulatedDriver } = await import("../../can/emulator/emulated-driver.js");
  const { emulatedOperator } = await import("../../can/emulator/emulated-operator.js");
  const driver = await createEmulatedDriver(context);
  return { driver, operator: emulatedOperator(driver.emulator, user) };
}
