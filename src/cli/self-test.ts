import { Command, InvalidArgumentError, Option } from "commander";
import { describeFindings, describeProblemCount } from "../common/finding.js";
import type { Check } from "../self-test/self-test.js";
import { addressOption } from "./options.js";
import { onStopRequest } from "./signals.js";
import { addCubeFlags, type CubeFlags, loadColors } from "./track/flags.js";

interface SelfTestFlags extends CubeFlags {
  readonly address: string;
  readonly skip?: readonly Check[];
  readonly tipSensors: boolean;
  readonly minBrightness: number;
}

const CHECKS: readonly Check[] = ["end-stops", "friction", "cameras", "cube", "fingertips"];
/** The real robots' pictures have 86 to 127. */
const MIN_BRIGHTNESS = 50;
/** If the server does not answer, disconnecting ends the run. */
const CLOSE_TIMEOUT_MS = 1000;
const INTERRUPTED = 130;

const HELP = `
The fingers go to their end stops and press on the table, and may push the cube. Keep hands and tools out of the arena.
On Ctrl-C the robot holds its position, but on its way to the end stops and back it gets an emergency stop.
The exit code is 1 if there is a problem.`;

export function selfTestCommand(): Command {
  const command = new Command("self-test")
    .description(
      "check the end stops, joints, fingertips and cameras of a robot that is being served; it moves",
    )
    .addOption(addressOption())
    .addOption(new Option("--skip <checks...>", "leave these out").choices(CHECKS))
    .option("--no-tip-sensors", "the fingertips have no sensors")
    .option(
      "--min-brightness <level>",
      "a camera's least mean level, out of 255",
      parseLevel,
      MIN_BRIGHTNESS,
    );
  return addCubeFlags(command).addHelpText("after", HELP).action(testRobot);
}

function parseLevel(text: string): number {
  if (/^\d{1,3}$/.test(text) && Number(text) <= 255) return Number(text);
  throw new InvalidArgumentError("Use a whole number from 0 to 255.");
}

async function testRobot(flags: SelfTestFlags): Promise<void> {
  const { address, skip = [], tipSensors, minBrightness } = flags;
  if (CHECKS.every((check) => skip.includes(check))) throw new Error("--skip leaves nothing to test");
  const [{ TriFingerPlatformFrontend }, { selfTest }, colors] = await Promise.all([
    import("../client/index.js"),
    import("../self-test/self-test.js"),
    loadColors(flags),
  ]);
  const robot = await TriFingerPlatformFrontend.connect(address);
  const stop = new AbortController();
  const { signal } = stop;
  onStopRequest(() => stop.abort());
  let atEndStops = !skip.includes("end-stops");
  try {
    console.log(`Testing ${address} (${robot.info.driver}). The robot moves. Ctrl-C stops it.`);
    let problems = 0;
    for await (const [check, findings] of selfTest(robot, {
      skip,
      tipSensors,
      minBrightness,
      colors,
      signal,
    })) {
      atEndStops = false;
      console.log(describeFindings(check, findings));
      problems += findings.filter(({ ok }) => !ok).length;
    }
    console.log(describeProblemCount(problems));
    if (problems > 0) process.exitCode = 1;
  } catch (error) {
    if (!signal.aborted) throw error;
    // The server makes that move itself, and would go on with it.
    if (atEndStops) await robot.emergencyStop("the self-test was interrupted");
    console.error(atEndStops ? "Stopped, with the motors limp until a reset." : "Stopped.");
    process.exitCode = INTERRUPTED;
  } finally {
    await robot.close({ dropQueued: true, signal: AbortSignal.timeout(CLOSE_TIMEOUT_MS) });
  }
}
