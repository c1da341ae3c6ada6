import { pipeline } from "node:stream/promises";
import { Command, Option } from "commander";
import { InvalidArgumentError } from "../../common/errors.js";
import { toCsv } from "../../recording/csv.js";
import { save } from "../save.js";
import { withProgress } from "./progress.js";
import { chosenRuns, runOption, withRecording } from "./with-recording.js";

const FORMATS = ["csv", "foxglove"] as const;

interface ExportOptions {
  readonly format?: (typeof FORMATS)[number];
  readonly output?: string;
  readonly run?: number;
  readonly images: boolean;
}

export function exportCommand(): Command {
  return new Command("export")
    .description("write a recording's steps as CSV, or as MCAP in Foxglove's schemas")
    .argument("<file>", "the recording")
    .option("-o, --output <file>", "a new file to write (default: standard output)")
    .addOption(
      new Option("--format <format>", "what to write (default: foxglove for a .mcap file, else csv)").choices(
        FORMATS,
      ),
    )
    .addOption(runOption())
    .option("--no-images", "leave the cameras' images out of a file for Foxglove")
    .action((path: string, options: ExportOptions) => {
      const { output = "", format = /\.mcap$/i.test(output) ? "foxglove" : "csv" } = options;
      return format === "csv" ? exportCsv(path, options) : exportFoxglove(path, options);
    });
}

function exportCsv(path: string, { output, run }: ExportOptions): Promise<void> {
  return withRecording(path, (recording) =>
    withProgress("exporting", (onProgress) => {
      const csv = toCsv(recording, chosenRuns(recording, run), onProgress);
      return output === undefined ? print(csv) : save(csv, output);
    }),
  );
}

async function exportFoxglove(path: string, { output, run, images }: ExportOptions): Promise<void> {
  if (output === undefined)
    throw new InvalidArgumentError("--format foxglove writes a file; add -o FILE.mcap");
  const { toFoxglove } = await import("../../recording/foxglove/export.js");
  await withRecording(path, (recording) => {
    const only = run === undefined ? undefined : recording.run(run);
    return withProgress("exporting", (onProgress) =>
      save(toFoxglove(recording, { only, images }, onProgress), output),
    );
  });
}

async function print(csv: AsyncIterable<string>): Promise<void> {
  await pipeline(csv, process.stdout, { end: false }).catch((error: NodeJS.ErrnoException) => {
    // As in `| head`: the reader has seen enough.
    if (error.code !== "EPIPE") throw error;
  });
}
