import { createWriteStream } from "node:fs";
import { unlink } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { Command } from "commander";
import { toCsv } from "../../recording/csv.js";
import { createNewFile } from "../../recording/new-file.js";
import { messageOf, TriFingerError } from "../../robot/errors.js";
import { withProgress } from "./progress.js";
import { chosenRuns, runOption, withRecording } from "./with-recording.js";

export function exportCommand(): Command {
  return new Command("export")
    .description("write a recording's steps as CSV")
    .argument("<file>", "the recording")
    .option("-o, --output <file>", "a new file to write (default: standard output)")
    .addOption(runOption())
    .action((path: string, { output, run }: { output?: string; run?: number }) =>
      withRecording(path, (recording) =>
        withProgress("exporting", (onProgress) => {
          const csv = toCsv(recording, chosenRuns(recording, run), onProgress);
          return output === undefined ? print(csv) : save(csv, output);
        }),
      ),
    );
}

async function print(csv: AsyncIterable<string>): Promise<void> {
  await pipeline(csv, process.stdout, { end: false }).catch((error: NodeJS.ErrnoException) => {
    // As in `| head`: the reader has seen enough.
    if (error.code !== "EPIPE") throw error;
  });
}

async function save(csv: AsyncIterable<string>, path: string): Promise<void> {
  await pipeline(csv, createWriteStream(path, { fd: createNewFile(path) })).catch(async (error: unknown) => {
    // Half a table would pass for a whole one.
    await unlink(path);
    throw new TriFingerError(`${path} was not written: ${messageOf(error)}`, { cause: error });
  });
}
