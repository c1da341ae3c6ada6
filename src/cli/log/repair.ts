import { Command } from "commander";
import { countOf } from "../../recording/describe.js";
import { save } from "../save.js";
import { withProgress } from "./progress.js";
import { withRecording } from "./with-recording.js";

export function repairCommand(): Command {
  return new Command("repair")
    .description("copy what is left of a truncated or damaged recording to a file that any MCAP tool opens")
    .argument("<file>", "the recording, which is not changed")
    .option("-o, --output <file>", "a new file to write (default: NAME.repaired.mcap beside it)")
    .action(
      (path: string, { output = `${path.replace(/\.mcap$/i, "")}.repaired.mcap` }: { output?: string }) =>
        withRecording(path, async (recording) => {
          const { repaired } = await import("../../recording/repair.js");
          await withProgress("repairing", (onProgress) => save(repaired(recording, onProgress), output));
          const { runs, problem } = recording;
          const steps = runs.reduce((sum, run) => sum + run.steps, 0);
          const note = problem ? "" : `; ${path} was complete already`;
          console.log(`${output} has ${countOf(steps, "step")}, in ${countOf(runs.length, "run")}${note}`);
        }),
    );
}
