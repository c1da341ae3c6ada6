import { basename } from "node:path";
import { setFlagsFromString } from "node:v8";
import { Command } from "commander";
import { withProgress } from "./log/progress.js";
import { withRecording } from "./log/with-recording.js";
import { checkCanSave, save } from "./save.js";

const HELP = `
Example:
  trifinger serve --driver can --config robot.yml --record robot.mcap
  trifinger excite                            in another terminal; then stop the server
  trifinger fit robot.mcap -o physics.yml
  trifinger serve --physics physics.yml       a simulator that moves like that robot`;

export function fitCommand(): Command {
  return new Command("fit")
    .description("find each joint's friction, damping, inertia and strength from a recording")
    .argument("<recording>", "from serve --record, best of trifinger excite")
    .option("-o, --output <file>", "the physics file to write, which must be new (default: only print)")
    .option("--json", "print the figures as JSON")
    .addHelpText("after", HELP)
    .action(fitAndPrint);
}

async function fitAndPrint(
  path: string,
  { output, json }: { output?: string; json?: boolean },
): Promise<void> {
  if (output !== undefined) checkCanSave(output);
  // Left alone, V8 lets garbage reach four times what is in use, and a long recording meets the top of that.
  setFlagsFromString("--heap-growing-percent=20");
  await withRecording(path, async (recording) => {
    const [{ fitRecording }, { fitTable, physicsYaml }] = await Promise.all([
      import("../fitting/fit.js"),
      import("../fitting/report.js"),
    ]);
    const lost = recording.runs.reduce((sum, { steps, length }) => sum + length - steps, 0);
    if (lost > 0)
      console.error(`warning: ${path} has gaps, which lack ${lost} steps; fitting what lies between`);
    const result = await withProgress("fitting", (onProgress) => fitRecording(recording, onProgress));
    console.log(json ? JSON.stringify(result, null, 2) : fitTable(result));
    if (output !== undefined) await save([physicsYaml(result, basename(path))], output);
  });
}
