import { InvalidArgumentError, Option } from "commander";
import type { RecordedRun, Recording } from "../../recording/index.js";
import { withProgress } from "./progress.js";

/** Opens a recording for a command, and warns if only part of it can be read. */
export async function withRecording(
  path: string,
  use: (recording: Recording) => Promise<void> | void,
): Promise<void> {
  const { Recording } = await import("../../recording/index.js");
  const recording = await withProgress("checking", (onProgress) => Recording.open(path, onProgress));
  try {
    if (recording.problem) console.error(`warning: ${recording.problem.message}; reading what comes before`);
    await use(recording);
  } finally {
    await recording.close();
  }
}

export function runOption(): Option {
  return new Option("--run <number>", "only this run (default: all)").argParser((text) => {
    if (/^[1-9]\d{0,9}$/.test(text)) return Number(text);
    throw new InvalidArgumentError("Use a run's number, from 1.");
  });
}

export function chosenRuns(recording: Recording, run: number | undefined): readonly RecordedRun[] {
  return run === undefined ? recording.runs : [recording.run(run)];
}
