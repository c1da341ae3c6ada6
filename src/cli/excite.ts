import { Command, InvalidArgumentError } from "commander";
import { withProgress } from "./log/progress.js";
import { addressOption } from "./options.js";
import { onStopRequest } from "./signals.js";

/** If the server does not answer, disconnecting ends the run. */
const CLOSE_TIMEOUT_MS = 1000;
const INTERRUPTED = 130;

const HELP = `
The fingers stay above the cube and apart from each other. Keep hands and tools out of the arena.
On Ctrl-C, or if a joint falls behind, the robot stops and holds its position.`;

export function exciteCommand(): Command {
  return new Command("excite")
    .description("move every joint in free space, for a recording that trifinger fit can use")
    .addOption(addressOption())
    .option("--seconds <number>", "how long to move", parseSeconds, 60)
    .addHelpText("after", HELP)
    .action(exciteRobot);
}

function parseSeconds(text: string): number {
  if (Number(text) >= 1 && Number(text) <= 3600) return Number(text);
  throw new InvalidArgumentError("Use a number from 1 to 3600.");
}

async function exciteRobot({ address, seconds }: { address: string; seconds: number }): Promise<void> {
  const [{ TriFingerPlatformFrontend }, { excite }] = await Promise.all([
    import("../client/index.js"),
    import("../fitting/excite.js"),
  ]);
  const robot = await TriFingerPlatformFrontend.connect(address);
  const stop = new AbortController();
  const { signal } = stop;
  onStopRequest(() => stop.abort());
  try {
    const { recording } = await robot.getState({ signal });
    if (!recording) console.error("warning: the server is not recording; start it with --record FILE");
    console.log(`Moving ${address} (${robot.info.driver}) for ${seconds} s. Ctrl-C stops it.`);
    await withProgress("moving", (onProgress) => excite(robot, { durationS: seconds, signal, onProgress }));
    console.log(recording ? "Done. Stop the server, and give its recording to trifinger fit." : "Done.");
  } catch (error) {
    if (!signal.aborted) throw error;
    console.error("Stopped.");
    process.exitCode = INTERRUPTED;
  } finally {
    await robot.close({ dropQueued: true, signal: AbortSignal.timeout(CLOSE_TIMEOUT_MS) });
  }
}
